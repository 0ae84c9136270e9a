import { readdirSync, readFileSync } from 'node:fs'

const MICROSECONDS_PER_TICK = 10_000

function statOf(pid: number | string): string[] {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]?.split(' ') ?? []
  } catch {
    return []
  }
}

/** User and system time of a process and all below it, those that have ended too. */
export function processorMicroseconds(pid: number): number {
  const stats = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((name) => ({ id: Number(name), fields: statOf(name) }))
  const ticksBelow = (parent: number): number =>
    [11, 12, 13, 14].reduce(
      (sum, place) => sum + Number(stats.find(({ id }) => id === parent)?.fields[place] ?? 0),
      0,
    ) + stats.filter(({ fields }) => Number(fields[1]) === parent).reduce((sum, { id }) => sum + ticksBelow(id), 0)
  return ticksBelow(pid) * MICROSECONDS_PER_TICK
}

export function residentMegabytes(pid: number): number {
  return (Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) * 1024) / 1e6
}
