import { execFileSync } from 'node:child_process'
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { checkOrigin } from '@/lib/licensing/origin-check'
import { borrowDataStore } from '@/test/data-store'
import { type GatewayNode, startNode } from '@/test/gate/node'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { send } from '@/test/http'
import { createTestServices, type TestServices } from '@/test/services'
import { makeTempDir, removeDir } from '@/test/temp-dir'

const top = makeTempDir()
const contentDir = join(top, 'content')
let services: TestServices
let node: GatewayNode

beforeAll(async () => {
  const files = {
    'secret.txt': 'SECRET',
    'content/other/secret.txt': 'SECRET',
    'content/quay-private/secret.txt': 'SECRET',
    'content/quay/.env': 'SECRET',
    'content/quay/blog/index.html': '<h1>Blog</h1>',
    'content/quay/blog/tides 100%é.csv': 'day,height\n1,5.4\n',
    'content/quay/.well-known/security.txt': 'Contact: x',
  }
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(top, name)), { recursive: true })
    writeFileSync(join(top, name), text)
  }
  const links = { out: top, sibling: '../quay-private/secret.txt', settings: '.env', latest: 'blog' }
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(contentDir, 'quay', name))
  symlinkSync(top, join(contentDir, 'away'))
  execFileSync('mkfifo', [join(contentDir, 'quay/pipe')])
  services = await createTestServices({ config: { contentDir } }, borrowDataStore)
  node = await startNode(services)
  await putQuay(services.system, ' Folder: ./quay/ ')
})

afterAll(async () => {
  await node.stop()
  await services.close()
  removeDir(top)
})

describe('a folder as an origin', () => {
  it('is licensed and metered as a server is, in ranges too', async () => {
    const lab = await licenseLab(services.system)
    const path = '/blog/tides%20100%25%C3%A9.csv'
    expect((await node.crawl(path)).status).toBe(401)
    const whole = await node.crawl(path, lab.auth)
    expect([whole.text, whole.headers['content-type']]).toEqual(['day,height\n1,5.4\n', 'text/csv; charset=utf-8'])
    expect(await node.crawl(path, { ...lab.auth, range: 'bytes=0-2' })).toMatchObject({ status: 206, text: 'day' })
    expect((await node.crawl('/blog/none', lab.auth)).status).toBe(404)
    expect(await lab.billedAfter(3)).toEqual({ requests: 2, bytes: 20 })
  })

  it('serves index pages, links within it and /.well-known, and changes nothing', async () => {
    expect((await node.read('/blog')).headers.location).toBe('/blog/')
    expect((await node.read('/latest/')).text).toBe('<h1>Blog</h1>')
    expect((await node.read('/.well-known/security.txt')).status).toBe(200)
    expect((await node.read('/blog/', { method: 'PUT', body: 'x' })).status).toBe(405)
  })

  it.each([
    '/../other/secret.txt',
    '/%2e%2e/%2e%2e/secret.txt',
    '/blog/..%2f..%2fother%2fsecret.txt',
    '/..%5csecret.txt',
    '/.well-known/../.env',
    `/${top}/secret.txt`,
    '/.env',
    '/out/secret.txt',
    '/sibling',
    '/settings',
    '/pipe',
    '/a%00',
    '/%zz',
    '/',
  ])('has nothing at %s', async (path) => {
    expect(await node.read(path)).toMatchObject({ status: 404, text: 'There is no such file.\n' })
  })

  it('cannot be read past the gate, at its loopback port', async () => {
    const { port } = node.gate.directory.siteForSlug('quay')!.originUrl
    expect((await send(Number(port), '/blog/', { headers: { 'x-wayleave-secret': 'quay' } })).status).toBe(403)
  })

  it.each(['folder:..', 'folder:quay/../..', 'folder:away', 'folder:missing', 'folder:quay/blog/index.html'])(
    'cannot be %s',
    async (origin) => {
      await expect(putQuay(services.system, origin)).rejects.toThrow('origin: CONTENT_DIR has no folder')
      expect((await checkOrigin(services.system, { origin })).ok).toBe(false)
    },
  )

  it('needs the setting', async () => {
    const unset = { ...services.system, config: { ...services.config, contentDir: null } }
    await expect(putQuay(unset, 'folder:quay')).rejects.toThrow('CONTENT_DIR is set')
  })
})
