import { readFileSync } from 'node:fs'

const PARENT_CHECK_MS = 500

/** Aborts when this process is asked to stop, or when whatever started it is gone. */
export function stopRequest(): AbortSignal {
  const request = new AbortController()
  const stop = (): void => request.abort()
  // Repeats are ignored: one Ctrl-C arrives twice, from the terminal and from npm.
  for (const name of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(name, stop)
  process.on('disconnect', stop)
  // A closed terminal must not end the process before it has drained.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})

  // npm cannot pass on a SIGKILL, and some shells between it and us pass on nothing.
  if (process.env.npm_lifecycle_event) {
    const [parent, npm] = [process.ppid, parentOfShell(process.ppid)]
    const isOrphaned = (): boolean =>
      process.ppid !== parent || (npm !== null && (parentOfShell(parent) ?? npm) !== npm)
    setInterval(() => isOrphaned() && stop(), PARENT_CHECK_MS).unref()
  }
  return request.signal
}

/** dash stays between npm and us. Null if `pid` is no shell, or cannot be looked up. */
function parentOfShell(pid: number): string | null {
  try {
    return /^\d+ \((?:da|ba|a)?sh\) \S (\d+)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8'))?.[1] ?? null
  } catch {
    return null
  }
}

export function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve()
    else signal.addEventListener('abort', () => resolve(), { once: true })
  })
}
