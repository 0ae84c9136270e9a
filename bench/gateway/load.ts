import { execFile } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'

export const CONNECTIONS = 32
export const PAGE_PATH = '/blog/tides'

export interface Ask {
  path?: string
  headers: Record<string, string>
}

/** A port, and what wrk sends to it in turn. */
export interface Load {
  port: number
  asks: Ask[]
  script: string
}

interface LoadOptions {
  isRefused?: boolean
  /** Where to go on in the list of requests and of addresses. */
  sentBefore?: number
}

export interface Round {
  answered: number
  perSecond: number
}

export function requestText({ path = PAGE_PATH, headers }: Ask): string {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`)
  return `GET ${path} HTTP/1.1\r\n${lines.join('')}\r\n`
}

let scriptsWritten = 0

/**
 * Every load goes through the same script, so that none is cheaper to make than another. In a request, `{v4}` and
 * `{v6}` become an address that no other request has.
 */
export function prepareLoad(dir: string, port: number, asks: Ask[]): Load {
  scriptsWritten += 1
  const script = join(dir, `load-${scriptsWritten}.lua`)
  writeFileSync(`${script}.txt`, asks.map((ask) => `${requestText(ask)}\0`).join(''))
  const source = `
    local texts, place, serial = {}, 0, 0
    function init(args)
      for text in io.open(${JSON.stringify(`${script}.txt`)}, "rb"):read("*a"):gmatch("([^%z]+)%z") do
        texts[#texts + 1] = text
      end
      serial = tonumber(args[1])
      place = serial % #texts
    end
    function request()
      place, serial = place % #texts + 1, serial + 1
      local text = texts[place]
      if not text:find("{", 1, true) then return text end
      local high, low = math.floor(serial / 65536), serial % 65536
      local v4 = string.format("240.%d.%d.%d", high, math.floor(low / 256), low % 256)
      return (text:gsub("{v4}", v4):gsub("{v6}", string.format("2001:db8:%x:%x::1", high, low)))
    end`
  writeFileSync(script, source)
  return { port, asks, script }
}

/** Throws unless all answers were successes, or all were refusals if those are wanted: a fast error is no result. */
export async function applyLoad(
  load: Load,
  seconds: number,
  { isRefused = false, sentBefore = 0 }: LoadOptions,
): Promise<Round> {
  const flags = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout', '10s', '-s', load.script]
  const { stdout } = await promisify(execFile)('wrk', [...flags, `http://127.0.0.1:${load.port}`, String(sentBefore)])
  const answered = Number(/(\d+) requests in/.exec(stdout)?.[1])
  const refused = Number(/Non-2xx or 3xx responses: (\d+)/.exec(stdout)?.[1] ?? 0)
  if (stdout.includes('Socket errors') || !(answered > 0) || refused !== (isRefused ? answered : 0)) {
    throw new Error(`Port ${load.port} did not answer as it should:\n${stdout}`)
  }
  return { answered, perSecond: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)?.[1]) }
}
