import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import autocannon from 'autocannon'
import { findOnPath } from '@/lib/runtime/processes/find-on-path'

export const CONNECTIONS = 32

export interface Round {
  answered: number
  perSecond: number
}

const wrk = findOnPath(['wrk'])
/** wrk leaves more of the machine to what is being measured. */
export const GENERATOR = wrk ? 'wrk' : 'autocannon'

/** Throws unless every answer was a success: a fast refusal is no result. */
export async function applyLoad(url: string, headers: Record<string, string>, seconds: number): Promise<Round> {
  if (!wrk) {
    const result = await autocannon({ url, headers, connections: CONNECTIONS, duration: seconds })
    if (result.non2xx || result.errors) throw new Error(`${url} failed ${result.non2xx + result.errors} requests`)
    return { answered: result['2xx'], perSecond: result['2xx'] / result.duration }
  }
  const headerFlags = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`])
  const flags = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout', '10s', ...headerFlags]
  const { stdout } = await promisify(execFile)(wrk, [...flags, url])
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`${url} failed some requests:\n${stdout}`)
  return {
    answered: Number(/(\d+) requests in/.exec(stdout)?.[1]),
    perSecond: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)?.[1]),
  }
}
