/** One value at a path, and which entry of each list on the way led to it. */
export interface Found {
  value: string | number | boolean
  places: ReadonlyMap<unknown, number>
}

const MAX_DEPTH = 32

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/**
 * Every value at a path such as `account.tiers.name`. A list gives all its entries, unless the path picks one by its
 * number. A name may hold dots, as claims named by a URL do: the longest that the object has is taken.
 */
export function findAt(answer: unknown, path: string): Found[] {
  const plain = path.replace(/^\$\./, '').replace(/\[\*?\]/g, '')
  return walk(answer, plain.replace(/\[(\d+)\]/g, '.$1').replace(/^\./, ''), new Map(), 0)
}

function walk(value: unknown, path: string, places: Found['places'], depth: number): Found[] {
  if (depth > MAX_DEPTH) return []
  if (Array.isArray(value)) {
    const [, picked, rest = path] = /^(\d+)(?:\.|$)(.*)/.exec(path) ?? []
    return value.flatMap((entry: unknown, place) =>
      picked === undefined || Number(picked) === place
        ? walk(entry, rest, new Map([...places, [value, place]]), depth + 1)
        : [],
    )
  }
  if (isRecord(value)) {
    const [name] = Object.keys(value)
      .filter((key) => path === key || path.startsWith(`${key}.`))
      .toSorted((one, other) => other.length - one.length)
    return name === undefined ? [] : walk(value[name], path.slice(name.length + 1), places, depth + 1)
  }
  const isScalar = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
  return isScalar && path === '' ? [{ value, places }] : []
}

/** False if the two lie in different entries of one list, such as two subscriptions. */
export function belongTogether(one: Found, other: Found): boolean {
  return [...one.places].every(([list, place]) => (other.places.get(list) ?? place) === place)
}
