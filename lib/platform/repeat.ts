import { AsyncResource } from 'node:async_hooks'

export interface Repeater {
  /** Resolves when a run that began after this call has ended. Calls made during a run share the next one. */
  runNow(): Promise<void>
  /** Resolves when the run in progress, if any, has ended. */
  stop(): Promise<void>
}

/** Runs `task` with a pause of `pauseMs` between runs, never two at once. `task` deals with its own failures. */
export function repeat(pauseMs: number, task: () => Promise<void> | void): Repeater {
  let latest = Promise.resolve()
  let isQueued = false
  let isStopped = false
  const timer = setTimeout(() => void runNow(), pauseMs).unref()

  // A run that a request asks for is not that request's, and neither are all the runs after it.
  const run = AsyncResource.bind(async () => {
    isQueued = false
    await task()
    if (!isStopped) timer.refresh()
  })

  function runNow(): Promise<void> {
    if (isQueued || isStopped) return latest
    isQueued = true
    latest = latest.then(run)
    return latest
  }

  return {
    runNow,
    stop() {
      isStopped = true
      clearTimeout(timer)
      return latest
    },
  }
}

/** Waits for `work`, but no longer than `limitMs`. The work itself goes on. */
export async function waitAtMost(limitMs: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  const limit = new Promise((resolve) => {
    timer = setTimeout(resolve, limitMs)
  })
  await Promise.race([work, limit]).finally(() => clearTimeout(timer))
}
