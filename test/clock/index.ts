import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { PACKAGE_ROOT } from '@/lib/runtime/package-root'
import { makeTempDir, removeDir } from '../temp-dir'

export interface InstallClock {
  /** For `startWayleave`. Postgres, Redis and the browser keep the real time. */
  env: { NODE_OPTIONS: string; TEST_CLOCK_FILE: string }
  now: () => number
  /** It runs on from there. */
  moveTo(timeMs: number): void
  close(): void
}

/** A clock for real processes. The product knows nothing of it: Node loads it before the product. */
export function createInstallClock(behindMs = 0): InstallClock {
  const folder = makeTempDir()
  const file = join(folder, 'offset')
  const preload = pathToFileURL(join(PACKAGE_ROOT, 'test/clock/preload.mjs'))
  const offset = Buffer.alloc(8)
  const now = (): number => Date.now() + offset.readDoubleLE()
  offset.writeDoubleLE(-behindMs)
  writeFileSync(file, offset)
  return {
    env: { NODE_OPTIONS: `--import=${preload.href}`, TEST_CLOCK_FILE: file },
    now,
    moveTo(timeMs) {
      if (!(timeMs >= now())) throw new RangeError(`The clock only moves forward, and ${timeMs} is before ${now()}.`)
      offset.writeDoubleLE(timeMs - Date.now())
      // In place, so that a reader never finds the file empty.
      writeFileSync(file, offset, { flag: 'r+' })
    },
    close: () => removeDir(folder),
  }
}
