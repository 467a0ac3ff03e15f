from math import exp, floor, log


def main() -> None:
    seed = 42
    wait = longest = goodwill = 0.0
    minutes = [0] * 20
    for _ in range(1000000):
        seed = seed * 16807 % 2147483647
        gap = -log(seed / 2147483647.0)
        seed = seed * 16807 % 2147483647
        service = min(-0.9 * log(seed / 2147483647.0), 4.0)

        wait = max(0.0, wait + service - gap)
        longest = max(longest, wait)
        goodwill += exp(-wait / 5)
        minutes[min(floor(wait), 19)] += 1
    print(longest, goodwill, minutes[0], minutes[19])


main()
