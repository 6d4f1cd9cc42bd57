"""An adapter for "mvpdsim check broker". Copy it, and put your broker in Broker's place."""
import json
import os
import sys
import threading

from broker import Broker

broker = Broker(os.environ["MVPDSIM_URL"] + "/xacml")
printing = threading.Lock()


def take_up(question):
    answer = {"id": question["id"]}
    if question["op"] == "authorize":
        answer["results"] = [broker.authorize(question["token"], resource, question["ip"]) for resource in question["resources"]]
    else:
        answer["unsupported"] = True
    with printing:
        print(json.dumps(answer), flush=True)


# A thread for each question lets the check judge the broker under load.
for line in sys.stdin:
    threading.Thread(target=take_up, args=(json.loads(line),)).start()
