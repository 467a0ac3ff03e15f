from string import ascii_lowercase


def main() -> None:
    letters = list(ascii_lowercase)
    counts: dict[str, int] = {}
    seed, commonest, highest = 42, "", 0
    for _ in range(2000000):
        seed = seed * 16807 % 2147483647
        word = letters[seed % 26] + letters[seed % 25] + letters[seed % 23]
        counts[word] = counts.get(word, 0) + 1
        if counts[word] > highest:
            highest = counts[word]
            commonest = word
    print(commonest, highest)


main()
