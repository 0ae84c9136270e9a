import fs from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { tempDirForTest } from '@/test/scoped'
import { fingerprint, isInstalled, unlessFresh } from './freshness.mjs'

function project() {
  const root = tempDirForTest()
  const write = (path: string, content: string | object) => {
    fs.mkdirSync(dirname(join(root, path)), { recursive: true })
    fs.writeFileSync(join(root, path), typeof content === 'string' ? content : JSON.stringify({ packages: content }))
  }
  return { root, write }
}

test('packages are installed again only when one is missing or of another version', () => {
  const { root, write } = project()
  write('package-lock.json', {
    '': {},
    a: { version: '1' },
    b: { version: '1' },
    mac: { version: '1', optional: true },
  })
  const verdicts = [isInstalled(root)]
  for (const b of [undefined, { version: '2' }, { version: '1' }]) {
    write('node_modules/.package-lock.json', { a: { version: '1' }, b })
    verdicts.push(isInstalled(root))
  }
  expect(verdicts).toEqual([false, false, false, true])
})

test('an edit or a rename changes the fingerprint; a test or a new date does not', () => {
  const { root, write } = project()
  write('lib/a.ts', 'one')
  const before = fingerprint(root, ['lib'])
  write('lib/a.test.ts', 'test')
  fs.utimesSync(join(root, 'lib/a.ts'), 0, 0)
  expect(fingerprint(root, ['lib'])).toBe(before)

  write('lib/a.ts', 'two')
  const edited = fingerprint(root, ['lib'])
  fs.renameSync(join(root, 'lib/a.ts'), join(root, 'lib/b.ts'))
  expect(new Set([before, edited, fingerprint(root, ['lib'])]).size).toBe(3)
})

test('a build that was cut short is not taken for the one before it', async () => {
  const stamp = join(project().root, 'stamp')
  const build = vi.fn(async () => {})
  await unlessFresh(stamp, 'old', build)
  await unlessFresh(stamp, 'old', build)
  expect(build).toHaveBeenCalledOnce()

  await expect(unlessFresh(stamp, 'new', () => Promise.reject(new Error('cut short')))).rejects.toThrow('cut short')
  await unlessFresh(stamp, 'old', build)
  expect(build).toHaveBeenCalledTimes(2)
})

test('the bootstrap runs with no package installed', () => {
  const files = ['main', 'run', 'steps', 'freshness'].map((name) => join(import.meta.dirname, `${name}.mjs`))
  const shared = ['folder-lock', 'process-identity'].map((name) => `lib/runtime/processes/${name}.mjs`)
  const imported = [...files, ...shared].flatMap((file) => fs.readFileSync(file, 'utf8').match(/(?<= from ')[^']+/g))
  expect(imported.filter((name) => !/^(node:|\.)/.test(name ?? ''))).toEqual([])
})
