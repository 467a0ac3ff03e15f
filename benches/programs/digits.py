def digit_sum(n: int) -> int:
    total = 0
    while n > 0:
        total += n % 10
        n //= 10
    return total


def reverse(n: int) -> int:
    result = 0
    while n > 0:
        result = result * 10 + n % 10
        n //= 10
    return result


def main() -> None:
    multiples = palindromes = 0
    for n in range(1, 1000000):
        if n % digit_sum(n) == 0:
            multiples += 1
        if reverse(n) == n:
            palindromes += 1
    print(multiples, palindromes)


main()
