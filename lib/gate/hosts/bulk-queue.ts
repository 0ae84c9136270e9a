const lastInQueue = new Map<string, Promise<unknown>>()

/** A license's files are made ready one at a time, so that a burst of downloads holds one connection and not the pool. */
export async function inQueue<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  const result = (lastInQueue.get(name) ?? Promise.resolve()).then(work, work)
  lastInQueue.set(name, result)
  try {
    return await result
  } finally {
    if (lastInQueue.get(name) === result) lastInQueue.delete(name)
  }
}
