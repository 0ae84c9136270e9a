import { createHash } from 'node:crypto'

/** The same seed gives the same choices. */
export class Random {
  readonly #seed: string
  #draws = 0

  constructor(seed: string) {
    this.#seed = seed
  }

  /** A whole number, with both ends included. */
  between(least: number, most: number): number {
    const draw = createHash('sha256')
      .update(`${this.#seed} ${this.#draws++}`)
      .digest()
      .readUInt32BE()
    return least + (draw % (most - least + 1))
  }

  pick<Item>(items: readonly [Item, ...Item[]]): Item {
    return items[this.between(0, items.length - 1)] ?? items[0]
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const ranked = items.map((item) => ({ item, rank: this.between(0, 1_000_000) }))
    return ranked.toSorted((one, other) => one.rank - other.rank).map(({ item }) => item)
  }
}
