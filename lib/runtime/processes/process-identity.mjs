import { existsSync, readFileSync } from 'node:fs'

const HAS_PROC = existsSync('/proc/self/stat')

/**
 * Null if the process has ended. Otherwise its name and start, which on Linux tell it from a later one with its id.
 * @param {number} pid
 * @returns {{ name: string | null, startedAt: string } | null}
 */
export function identifyProcess(pid) {
  try {
    if (!HAS_PROC) return process.kill(pid, 0) ? { name: null, startedAt: '' } : null
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8')
    const nameEnd = stat.lastIndexOf(')')
    const fields = stat.slice(nameEnd + 2).split(' ')
    // A zombie has ended, though signals still find it until its parent asks.
    if (fields[0] === 'Z') return null
    return { name: stat.slice(stat.indexOf('(') + 1, nameEnd), startedAt: fields[19] ?? '' }
  } catch {
    return null
  }
}
