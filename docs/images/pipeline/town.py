#!/usr/bin/env python3
"""Writes a town of 1.2 million triangles to standard output, as an OBJ file."""
import math
import random
import sys

BLOCKS, PITCH, STOREY = 20, 10.0, 2.6
WALLS = [(0.93, 0.87, 0.76), (0.89, 0.76, 0.6), (0.82, 0.84, 0.86)]
Color = tuple[float, float, float]


def lathe(x: float, z: float, profile: list[tuple[float, float]], sides: int, color: Color) -> None:
    """Turns (radius, height) pairs about a vertical axis. Four sides give a box."""
    paint = " ".join(map(str, color))
    angles = [(side + 0.5) * math.tau / sides for side in range(sides)]
    lines = [f"v {x + r * math.cos(a):.3f} {y:.3f} {z - r * math.sin(a):.3f} {paint}" for r, y in profile for a in angles]
    count = len(lines)
    for at in range(count - sides):
        beside = at + 1 if (at + 1) % sides else at + 1 - sides
        lines.append(f"f {at - count} {beside - count} {beside + sides - count} {at + sides - count}")
    print("\n".join(lines))


def dome(x: float, z: float, radius: float, base: float, color: Color) -> None:
    angles = [step * math.pi / 48 for step in range(25)]
    lathe(x, z, [(radius * math.cos(a), base + radius * math.sin(a)) for a in angles], 40, color)


def house(x: float, z: float, chance: random.Random) -> None:
    height, wall = STOREY * (1 + int(3 * chance.random())), WALLS[int(3 * chance.random())]
    lathe(x, z, [(PITCH / math.sqrt(2), 0), (0, 0)], 4, (0.55, 0.57, 0.52))
    lathe(x, z, [(5, 0), (5, height), (5.3, height), (5.3, height + 0.3), (0, height + 0.3)], 4, wall)
    dome(x, z, 2 + chance.random(), height + 0.3, (0.2, 0.6, 0.62) if chance.random() < 0.5 else (0.85, 0.6, 0.25))
    shaft = [(0.3 + 0.08 * math.sin(step * 1.3), height + step / 6) for step in range(11)]
    for corner in range(4):
        lathe(x + corner % 2 * 6 - 3, z + corner // 2 * 6 - 3, [*shaft, (0, height + 2.4)], 12, wall)


def main() -> None:
    chance = random.Random(1)
    sys.stdout.write("s off\n")
    for block in range(BLOCKS * BLOCKS):
        house((block % BLOCKS - BLOCKS / 2 + 0.5) * PITCH, (block // BLOCKS - BLOCKS / 2 + 0.5) * PITCH, chance)


if __name__ == "__main__":
    main()
