import { once } from 'node:events'
import { createServer, type IncomingHttpHeaders, type RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { newMarket, SITE } from '@/test/market'
import { checkOrigin, checkSiteOrigin } from './origin-check'
import { putSite } from './sites'

async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const stop = () => server.close().closeAllConnections()
  onTestFinished(stop)
  return { origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, stop }
}

test("the test of a saved site sends the gate's Host and secret, and does not wait for the body", async () => {
  const { admin } = await newMarket()
  let seen: IncomingHttpHeaders = {}
  const { origin } = await serve((request, response) => {
    seen = request.headers
    response.write('a body that never ends')
  })
  await putSite(admin, 'harbour', { ...SITE, origin, preserve_host: true, origin_secret: 'a-secret-of-our-own' })
  expect(await checkSiteOrigin(admin, 'harbour')).toEqual({
    ok: true,
    status: 200,
    message: 'The origin answered 200.',
  })
  expect(seen).toMatchObject({ host: 'harbour.example', 'x-wayleave-secret': 'a-secret-of-our-own' })

  const withOtherKey = { ...admin, config: { ...admin.config, secretKey: 'another'.repeat(8) } }
  expect((await checkSiteOrigin(withOtherKey, 'harbour')).message).toContain('another SECRET_KEY')
})

test('a failure is explained in plain words', async () => {
  const { admin } = await newMarket()
  const expectCheck = async (origin: string, ok: boolean, words: string) =>
    expect(await checkOrigin(admin, { origin })).toMatchObject({ ok, message: expect.stringContaining(words) })
  let answer: RequestListener = (_, response) => response.writeHead(403).end()
  const { origin, stop } = await serve((request, response) => answer(request, response))

  await expectCheck(origin, false, 'Check the shared secret')
  answer = (_, response) => response.writeHead(301, { location: '/home' }).end()
  await expectCheck(origin, true, 'a redirect to /home')
  answer = (_, response) => response.writeHead(500).end()
  await expectCheck(origin, false, 'failed with 500')
  answer = (request) => request.socket.destroy()
  await expectCheck(origin, false, 'gave no HTTP answer')
  await expectCheck(origin.replace('http:', 'https:'), false, 'does not speak HTTPS')
  stop()
  await expectCheck(origin, false, 'Nothing is listening')
  await expectCheck('sample', true, 'built in')
})
