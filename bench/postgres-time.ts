import { readFileSync } from 'node:fs'

const TICKS_PER_SECOND = 100

/** The processor time of a Postgres server and all its processes, also those that have ended. Linux only. */
export function postgresSeconds(pid: number): number {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean)
  return [pid, ...children].reduce<number>((sum, one) => sum + ticksOf(one), 0) / TICKS_PER_SECOND
}

function ticksOf(pid: number | string): number {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ')
    return fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0)
  } catch {
    // It has just ended.
    return 0
  }
}
