def main() -> None:
    account = {"balance": 0, "deposits": 0, "withdrawals": 0, "refused": 0}
    seed = 42
    for _ in range(6000000):
        seed = seed * 16807 % 2147483647
        amount = seed % 201 - 100
        if amount >= 0:
            account["balance"] += amount
            account["deposits"] += 1
        elif account["balance"] + amount >= 0:
            account["balance"] += amount
            account["withdrawals"] += 1
        else:
            account["refused"] += 1
    print(*account.values())


main()
