import { FileFault } from '../open-file'

export interface Peeked<Piece> {
  head: Piece[]
  /** From the first piece on. Unlike a generator's, its `return` closes the source even if nothing was read. */
  all: AsyncIterableIterator<Piece> & { return(): Promise<IteratorResult<Piece>> }
}

/** Looks at a stream's first pieces, up to a size, and loses none. */
export async function peek<Piece>(
  source: AsyncIterable<Piece>,
  size: number,
  sizeOf: (piece: Piece) => number,
): Promise<Peeked<Piece>> {
  const iterator = source[Symbol.asyncIterator]()
  const head: Piece[] = []
  let isDone = false
  let fault: FileFault | undefined
  for (let seen = 0; seen < size && !isDone; ) {
    const next = await iterator.next().catch((error: unknown) => {
      // What came before a fault in the file is still read.
      if (head.length === 0 || !(error instanceof FileFault)) throw error
      fault = error
      return { done: true } as const
    })
    if (next.done) isDone = true
    else {
      head.push(next.value)
      seen += sizeOf(next.value)
    }
  }
  const waiting = head.values()
  const all: Peeked<Piece>['all'] = {
    [Symbol.asyncIterator]: () => all,
    async next() {
      const next = waiting.next()
      if (next.done && fault) throw fault
      return next.done && !isDone ? iterator.next() : next
    },
    async return() {
      if (!isDone) await iterator.return?.()
      isDone = true
      return { done: true, value: undefined }
    },
  }
  return { head, all }
}

export async function peekBytes(
  source: AsyncIterable<Buffer>,
  size: number,
): Promise<{ head: Buffer; all: Peeked<Buffer>['all'] }> {
  const { head, all } = await peek(source, size, (piece) => piece.length)
  return { head: Buffer.concat(head).subarray(0, size), all }
}
