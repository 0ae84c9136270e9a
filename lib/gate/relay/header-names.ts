const MAX_NAMES = 1000
const MAX_KEPT_LENGTH = 64

/** Remembers what `read` makes of each name. Real clients use a few dozen, and no client can make it keep many. */
export function byHeaderName<Meaning>(read: (name: string) => Meaning): (name: string) => Meaning {
  const known = new Map<string, Meaning>()
  return (name) => {
    let meaning = known.get(name)
    if (meaning === undefined) {
      meaning = read(name)
      if (known.size >= MAX_NAMES) known.clear()
      if (name.length <= MAX_KEPT_LENGTH) known.set(name, meaning)
    }
    return meaning
  }
}
