"""An adapter for "mvpdsim check broker". Copy it, and put your broker in Broker's place."""
import json
import os
import sys

from broker import Broker

broker = Broker(os.environ["MVPDSIM_URL"] + "/xacml")
for line in sys.stdin:
    question = json.loads(line)
    answer = {"id": question["id"]}
    if question["op"] == "authorize":
        answer["results"] = [broker.authorize(question["token"], resource, question["ip"]) for resource in question["resources"]]
    else:
        answer["unsupported"] = True
    print(json.dumps(answer), flush=True)
