def roman(n: int, values: list[int], symbols: list[str]) -> str:
    text = ""
    for value, symbol in zip(values, symbols):
        while n >= value:
            text += symbol
            n -= value
    return text


def main() -> None:
    values = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1]
    symbols = ["M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"]
    seed, previous, rises = 42, "", 0
    for _ in range(500000):
        seed = seed * 16807 % 2147483647
        numeral = roman(seed % 3999 + 1, values, symbols)
        if numeral > previous:
            rises += 1
        previous = numeral
    print(rises, previous)


main()
