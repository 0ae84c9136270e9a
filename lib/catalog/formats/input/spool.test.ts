import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { Spool } from './spool'

const LARGE = 'a'.repeat(2_000_000)

function useFolder(below = '') {
  const folder = mkdtempSync(join(tmpdir(), 'spool-'))
  vi.stubEnv('TMPDIR', join(folder, below))
  onTestFinished(() => {
    vi.unstubAllEnvs()
    rmSync(folder, { recursive: true })
  })
  return folder
}

test('what waits on disk has no name there, and a reader may leave early', async () => {
  const folder = useFolder()
  const spool = new Spool()
  for (const item of ['first', LARGE, 'last']) await spool.add(item)
  expect(readdirSync(folder)).toEqual([])
  const items = spool.items()
  expect((await items.next()).value).toBe('first')
  await items.return()
  await spool.close()
})

test('a folder that cannot be written to is named as the cause', async () => {
  useFolder('missing')
  await expect(new Spool().add(LARGE)).rejects.toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining('temporary folder'),
  })
})
