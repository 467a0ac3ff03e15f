def count_primes(limit: int) -> int:
    is_prime = [True] * (limit + 1)
    primes = 0
    for i in range(2, limit + 1):
        if is_prime[i]:
            primes += 1
            for multiple in range(i * i, limit + 1, i):
                is_prime[multiple] = False
    return primes


print(sum(count_primes(limit) for limit in range(10000, 400001, 10000)))
