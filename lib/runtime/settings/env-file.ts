import { readFileSync } from 'node:fs'
import { parse } from 'dotenv'
import { systemCode } from '@/lib/platform/errors'
import { reasonOf } from '@/lib/platform/outage'
import { StartError } from '../start-error'

export type Variables = Record<string, string | undefined>

/** The environment, over the `.env` in the current folder if there is one. */
export function readVariables(environment: Variables = process.env, file = '.env'): Variables {
  try {
    // Not Node's own parseEnv, which in Node 20 loses the setting that follows a line of spaces.
    const saved = parse(decode(readFileSync(file)))
    const garbled = Object.keys(saved).find((name) => saved[name]?.includes('\uFFFD'))
    if (garbled) throw new Error(`${garbled} is not in UTF-8. Save the file as UTF-8.`)
    return { ...saved, ...environment }
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return environment
    throw new StartError(`${file} cannot be read: ${reasonOf(error)}`)
  }
}

/** Windows editors and PowerShell write byte-order marks and UTF-16. The decoder drops the mark. */
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xfe || bytes[0] === 0) return new TextDecoder('utf-16le').decode(Buffer.from(bytes).swap16())
  return new TextDecoder(bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : 'utf-8').decode(bytes)
}
