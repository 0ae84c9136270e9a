import { spawnSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { tempDirForTest } from '@/test/scoped'

function check(files: Record<string, string>) {
  const root = tempDirForTest()
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true })
    writeFileSync(join(root, path), text)
  }
  return spawnSync(process.execPath, [join(import.meta.dirname, 'check-imports.mjs'), root], { encoding: 'utf8' })
}

test('imports that point down pass, and tests may import anything', () => {
  const { status, stderr } = check({
    'middleware.ts': "import '@/lib/gate/gate'",
    'lib/gate/gate.ts': "import { a } from '@/lib/platform/log'",
    'lib/platform/log.ts': "import pino from 'pino'",
    'lib/platform/log.test.ts': "import '@/lib/gate/gate'",
  })
  expect([status, stderr]).toEqual([0, ''])
})

test.each<[string, Record<string, string>, string]>([
  ['an import upward', { 'lib/platform/a.ts': "import { b } from '@/lib/gate/b'" }, 'may not import lib/gate/b'],
  ['one of a type', { 'lib/gate/a.ts': "import type {\n B\n} from '../runtime/b'" }, 'may not import lib/runtime/b'],
  ['a dynamic one', { 'lib/ledger/a.ts': "await import('@/app/b')" }, 'may not import app/b'],
  ['test code in the product', { 'app/a.ts': "export * from '@/test/b'" }, 'may not import test/b'],
  [
    'a cycle of files',
    { 'app/a.ts': "import './b'", 'app/b.tsx': "import './a'" },
    'app/a.ts -> app/b.tsx -> app/a.ts',
  ],
  [
    'a cycle of folders',
    { 'lib/identity/a.ts': "import '@/lib/licensing/b'", 'lib/licensing/c.ts': "import '@/lib/identity/d'" },
    'lib/identity -> lib/licensing -> lib/identity',
  ],
  ['a folder in no layer', { 'lib/other/a.ts': '' }, 'is in no layer'],
  ['a catch-all folder', { 'app/utils/a.ts': '' }, 'does not say what it is for'],
])('%s fails the check', (_name, files, complaint) => {
  const { status, stderr } = check(files)
  expect(stderr).toContain(complaint)
  expect(status).toBe(1)
})
