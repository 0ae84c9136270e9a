import { execFileSync } from 'node:child_process'
import { appendFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { systemCode } from '@/lib/platform/errors'
import { makeTempDir, removeDir } from '@/test/temp-dir'

export interface SmallDisk {
  folder: string
  /** Takes whatever space is free. */
  fill(): void
  empty(): void
  close(): void
}

const SIZE_BYTES = 8 * 1024 * 1024
const PAGE_BYTES = 4096

/** A tmpfs on a new temporary folder. Null where this user may not mount one. */
export function mountSmallDisk(): SmallDisk | null {
  const folder = makeTempDir()
  try {
    execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${SIZE_BYTES}`, 'wayleave-drill', folder], { stdio: 'ignore' })
  } catch {
    removeDir(folder)
    return null
  }
  const filler = join(folder, 'filler')
  function close(): void {
    process.off('exit', close)
    execFileSync('umount', ['-l', folder])
    removeDir(folder)
  }
  process.once('exit', close)

  return {
    folder,
    fill() {
      try {
        appendFileSync(filler, Buffer.alloc(PAGE_BYTES))
        appendFileSync(filler, Buffer.alloc(SIZE_BYTES))
      } catch (error) {
        if (systemCode(error) !== 'ENOSPC') throw error
      }
    },
    empty: () => rmSync(filler, { force: true }),
    close,
  }
}
