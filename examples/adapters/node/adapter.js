// An adapter for "mvpdsim check broker". Copy it, and put your broker in Broker's place.
const readline = require("node:readline");
const { Broker } = require("./broker.js");

const broker = new Broker(process.env.MVPDSIM_URL + "/xacml");
// Each line is taken up as it comes, so the check can judge the broker under load.
readline.createInterface({ input: process.stdin }).on("line", async (line) => {
  const { id, op, token, resources, ip } = JSON.parse(line);
  const answer = op === "authorize" ? { results: await broker.authorize(token, resources, ip) } : { unsupported: true };
  console.log(JSON.stringify({ id, ...answer }));
});
