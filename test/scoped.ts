import { onTestFinished } from 'vitest'
import { makeTempDir, removeDir } from './temp-dir'

/** Closes it when the test ends. What was opened last is closed first. */
export async function forTest<Thing extends { close(): Promise<void> }>(opening: Promise<Thing>): Promise<Thing> {
  const thing = await opening
  onTestFinished(() => thing.close(), 60_000)
  return thing
}

export function tempDirForTest(): string {
  const dir = makeTempDir()
  onTestFinished(() => removeDir(dir))
  return dir
}
