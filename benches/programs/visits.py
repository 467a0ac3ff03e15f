def main() -> None:
    cells: dict[str, int] = {}
    districts: dict[str, int] = {}
    seasons = ["spring", "summer", "autumn", "winter"]
    x, y, seed = 0, 0, 42
    for step in range(400000):
        seed = seed * 16807 % 2147483647
        x = (x + seed % 3 - 1) % 200
        y = (y + seed % 5 - 2) % 200

        cell = str(x) + "," + str(y)
        cells[cell] = cells.get(cell, 0) + 1

        district = f"district-{x - x % 10}/{seasons[step % 4]}"
        districts[district] = districts.get(district, 0) + 1
    print(len(cells), max(cells.values()), districts["district-0/winter"])


main()
