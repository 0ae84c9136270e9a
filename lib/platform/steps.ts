import { setImmediate as nextTurn } from 'node:timers/promises'

/** Long work that yields wherever it can be paused. */
export type Steps<Result> = Generator<void, Result, void>

const SLICE_MS = 10

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next()
    if (step.done) return step.value
  }
}

/** Lets the process serve its requests in between. */
export async function inSlices<Result>(steps: Steps<Result>): Promise<Result> {
  for (let sliceEndMs = performance.now() + SLICE_MS; ; ) {
    const step = steps.next()
    if (step.done) return step.value
    if (performance.now() < sliceEndMs) continue
    await nextTurn()
    sliceEndMs = performance.now() + SLICE_MS
  }
}
