Matrix = list[list[float]]


def generate(n: int, shift: float) -> Matrix:
    return [[(i + shift) / (i + 2 * j + 1) for j in range(n)] for i in range(n)]


def multiply(a: Matrix, b: Matrix) -> Matrix:
    product = []
    for left in a:
        row = []
        for j in range(len(b[0])):
            total = 0.0
            for k in range(len(left)):
                total += left[k] * b[k][j]
            row.append(total)
        product.append(row)
    return product


def main() -> None:
    n = 100
    total = 0.0
    for shift in range(15):
        product = multiply(generate(n, shift + 0.5), generate(n, 1.5))
        total += sum(product[i][i] for i in range(n))
    print(total)


main()
