import { gzipSync } from 'node:zlib'
import { afterAll, expect, test } from 'vitest'
import { STAMP_HEADER, writeStamp } from '@/lib/platform/request-stamp'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { type Lab, licenseLab, putQuay } from '@/test/gate/publisher'
import { createTestServices } from '@/test/services'
import { serveLicensedContent } from './middleware'

// The portal's host without Next. What Next does with the answers is in the system tests.

const services = await createTestServices()
const admin = services.system
const origin = await startOrigin()
await putQuay(admin, origin.url)
const node = await startNode(services)

afterAll(async () => {
  await node.stop()
  origin.close()
  await services.close()
})

function get(path: string, lab: Lab) {
  const target = `/licensed-content${path}`
  const stamp = writeStamp({ address: '127.0.0.1', protocol: 'http', httpVersion: '1.1', target })
  const headers = { ...lab.auth, [STAMP_HEADER]: stamp }
  return serveLicensedContent(node.gate, new Request(`http://localhost${target}`, { headers }))
}

test('a redirect gives its quota back although Next never reads its body', async () => {
  const lab = await licenseLab(admin, { quota: { requests: 1, on_exceed: 'block' } })
  const path = origin.serve((_, response) => response.writeHead(302, { location: '/blog/b' }).end(PAGE.repeat(2000)))
  expect((await get(path, lab)).status).toBe(302)
  expect(await (await get('/blog/b', lab)).text()).toBe(PAGE)
  expect(await lab.billedAfter(2)).toEqual({ requests: 1, bytes: PAGE.length })
})

test.each([
  [205, 'identity', 205],
  [304, 'zstd', 304],
  [200, 'zstd', 502],
  [999, 'gzip', 502],
])('a %i in %s is answered with %i, and no bytes are billed', async (status, encoding, relayed) => {
  const lab = await licenseLab(admin)
  const headers = { 'content-encoding': encoding }
  const path = origin.serve((_, response) => response.writeHead(status, headers).end(gzipSync(PAGE)))
  expect((await get(path, lab)).status).toBe(relayed)
  expect((await lab.billedAfter(1)).bytes).toBe(0)
})
