from typing import TypeAlias

# A leaf is None.
Tree: TypeAlias = "tuple[Tree, int, Tree] | None"


def insert(tree: Tree, x: int) -> Tree:
    if tree is None:
        return (None, x, None)
    left, key, right = tree
    if x < key:
        return (insert(left, x), key, right)
    if x > key:
        return (left, key, insert(right, x))
    return tree


def weigh(tree: Tree, depth: int) -> int:
    if tree is None:
        return 0
    left, key, right = tree
    return weigh(left, depth + 1) + key * depth + weigh(right, depth + 1)


def main() -> None:
    seed, total = 42, 0
    for _ in range(55):
        tree: Tree = None
        for i in range(1, 2001):
            seed = seed * 16807 % 2147483647
            tree = insert(tree, seed % 10000)
            if i % 100 == 0:
                total = (total + weigh(tree, 1)) % 1000000007
    print(total)


main()
