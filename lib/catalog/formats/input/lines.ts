export interface Line {
  number: number
  /** Trimmed, and never empty. */
  text: string
  isTooLong: boolean
  /** False for a last line without a line end, which may have been cut. */
  isEnded: boolean
}

export async function* linesOf(source: AsyncIterable<string>, maxCharacters: number): AsyncGenerator<Line> {
  let [number, unfinished] = [1, '']
  const finish = (isEnded: boolean): Line[] => {
    const line = { number, text: unfinished.trim(), isTooLong: unfinished.length > maxCharacters, isEnded }
    number += 1
    unfinished = ''
    return line.text ? [line] : []
  }
  for await (const piece of source) {
    for (const [index, part] of piece.split('\n').entries()) {
      if (index > 0) for (const line of finish(true)) yield line
      if (unfinished.length <= maxCharacters) unfinished += part
    }
  }
  yield* finish(false)
}
