import fs from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { tempDirForTest } from '@/test/scoped'
import { replacePackageLinks } from './package-links.mjs'

test('a build names its packages without links, except one that its bare name would not find', () => {
  const root = tempDirForTest()
  const links = { 'pdf-1a': 'pdf', '@db/client-2b': '@db/client', 'pdf-3c': 'old/node_modules/pdf' }
  const linkTo = (alias: string) => join(root, '.next/node_modules', alias)
  const chunk = join(root, '.next/server/chunks/a.js')
  for (const [alias, name] of Object.entries(links)) {
    const target = join(root, 'node_modules', name)
    for (const folder of [target, dirname(linkTo(alias)), dirname(chunk)]) fs.mkdirSync(folder, { recursive: true })
    fs.symlinkSync(target, linkTo(alias), 'junction')
  }
  fs.writeFileSync(chunk, 'load("pdf-1a", "@db/client-2b/runtime", "pdf-3c")')

  replacePackageLinks(root)
  expect(fs.readFileSync(chunk, 'utf8')).toBe('load("pdf", "@db/client/runtime", "pdf-3c")')
  expect(Object.keys(links).filter((alias) => fs.existsSync(linkTo(alias)))).toEqual(['pdf-3c'])
})
