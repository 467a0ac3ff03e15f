def step(board: list[list[int]]) -> list[list[int]]:
    rows, columns = len(board), len(board[0])
    following = []
    for r, row in enumerate(board):
        up, down = board[r - 1], board[(r + 1) % rows]
        fresh = []
        for c in range(columns):
            left, right = c - 1, (c + 1) % columns
            neighbours = (
                (up[left] + up[c] + up[right])
                + (row[left] + row[right])
                + (down[left] + down[c] + down[right])
            )
            fresh.append(1 if neighbours == 3 or neighbours == 2 and row[c] else 0)
        following.append(fresh)
    return following


def main() -> None:
    board = [[0] * 80 for _ in range(60)]
    seed = 42
    for row in board:
        for c in range(80):
            seed = seed * 16807 % 2147483647
            row[c] = 1 if seed % 3 == 0 else 0

    for _ in range(500):
        board = step(board)
    print(sum(map(sum, board)))


main()
