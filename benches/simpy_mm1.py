#!/usr/bin/env python3
"""Prints the CPU nanoseconds for each customer of the scoreboard's `mm1_processes` model in SimPy, for scale."""

import random
import time
from collections.abc import Generator

import simpy

HORIZON = 1e5
REPEATS = 3
Life = Generator[simpy.Event, object, None]


def nanoseconds_each() -> float:
    env, draws = simpy.Environment(), random.Random(1)
    desk = simpy.Resource(env)
    stays: list[float] = []

    def customer() -> Life:
        came = env.now
        with desk.request() as request:
            yield request
            yield env.timeout(draws.expovariate(1.0))
        stays.append(env.now - came)

    def door() -> Life:
        while True:
            env.process(customer())
            yield env.timeout(draws.expovariate(0.9))

    env.process(door())
    start = time.process_time()
    env.run(until=HORIZON)
    return (time.process_time() - start) * 1e9 / len(stays)


if __name__ == "__main__":
    print(f"{min(nanoseconds_each() for _ in range(REPEATS)):.0f}")
