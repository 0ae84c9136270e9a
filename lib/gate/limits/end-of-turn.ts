let ending: Promise<void> | null = null

/** Resolves once every request that has arrived by now has been read. With nothing else to read, that is at once. */
export function endOfTurn(): Promise<void> {
  ending ??= new Promise((resolve) => {
    setImmediate(() => {
      ending = null
      resolve()
    })
  })
  return ending
}
