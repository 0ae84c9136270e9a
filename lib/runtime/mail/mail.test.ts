import { once } from 'node:events'
import { type AddressInfo, createServer } from 'node:net'
import { describe, expect, onTestFinished, test } from 'vitest'
import { change } from '@/lib/platform/change'
import { DAY_MS } from '@/lib/platform/clock'
import { createOutbound } from '@/lib/platform/outbound'
import { startMailServer } from '@/test/mail-server'
import { forTest } from '@/test/scoped'
import { createTestServices } from '@/test/services'
import { createMailer } from './mailer'
import { CLAIM_MS, deliverOutbox, MAX_ATTEMPTS } from './outbox'

const MAIL = { to: 'lab@lab.example', subject: 'Café', text: 'One line.\n.\n<b>Another</b>\n' }
const outbound = createOutbound({ outbound: 'loopback', dnsServers: [] })
const mailerFor = (smtpUrl: string, limitMs?: number) =>
  createMailer({ smtpUrl, mailFrom: 'Harbour <from@publisher.example>' }, outbound, limitMs)!

describe('the mailer', () => {
  test('signs in with a password of any characters, and sends plain text', async () => {
    const server = await forTest(startMailServer({ user: 'me@publisher.example', password: 'p@ss/w#rd%' }))
    await mailerFor(server.url.replace('127.0.0.1', 'localhost')).send(MAIL)
    expect(server.mails).toMatchObject([{ ...MAIL, to: [MAIL.to], from: 'from@publisher.example' }])
    expect(server.mails[0]?.raw).toContain('Content-Type: text/plain')
    await expect(mailerFor(server.url.replace('p%40ss', 'wrong')).send(MAIL)).rejects.toThrow('Wrong user or password')
  })

  test("a user's text adds no header and no recipient", async () => {
    const server = await forTest(startMailServer())
    await mailerFor(server.url).send({ ...MAIL, subject: 'Hello\r\nBcc: other@lab.example' })
    await mailerFor(server.url)
      .send({ ...MAIL, to: 'lab@lab.example, other@lab.example' })
      .catch(() => {})
    expect(server.mails.flatMap(({ to }) => to)).not.toContain('other@lab.example')
    expect(server.mails[0]?.raw).not.toMatch(/^Bcc:/m)
  })

  test('connects only where the outbound client allows', async () => {
    const server = await forTest(startMailServer())
    const refusing = { ...outbound, resolve: () => Promise.reject(new Error('not allowed')) }
    const mailer = createMailer({ smtpUrl: server.url, mailFrom: 'from@publisher.example' }, refusing)!
    await expect(mailer.send(MAIL)).rejects.toThrow('not allowed')
    expect(server.mails).toEqual([])
  })

  test.each(['smtp', 'smtps'])('gives up on a silent %s server', async (scheme) => {
    const silent = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1')
    onTestFinished(() => void silent.close())
    await once(silent, 'listening')
    const mailer = mailerFor(`${scheme}://127.0.0.1:${(silent.address() as AddressInfo).port}`, 200)
    await expect(mailer.send(MAIL)).rejects.toThrow('The mail server took over 0.2 s')
  })
})

describe('the outbox', () => {
  async function withNotices(count: number) {
    const server = await forTest(startMailServer())
    const services = await forTest(createTestServices({ mailer: mailerFor(server.url) }))
    services.clock.set('2030-01-01T00:00:00Z')
    await change(services.system, async ({ notify }) => {
      for (let index = 0; index < count; index++) await notify({ ...MAIL, subject: `Notice ${index}` })
    })
    return { server, services, notice: () => services.db.outboxMessage.findFirstOrThrow() }
  }

  test('several workers send each notice once', async () => {
    const { server, services } = await withNotices(20)
    await Promise.all([1, 2, 3, 4].map(() => deliverOutbox(services)))
    await deliverOutbox(services)
    expect(server.mails).toHaveLength(20)
    expect(new Set(server.mails.map(({ subject }) => subject)).size).toBe(20)
    expect(await services.db.outboxMessage.count({ where: { sentAt: null } })).toBe(0)
  })

  test('without a mail server, notices wait untouched', async () => {
    const { services, notice } = await withNotices(1)
    await deliverOutbox({ ...services, mailer: null })
    expect(await notice()).toMatchObject({ sentAt: null, attempts: 0 })
  })

  test('a refused notice is tried again after longer and longer pauses', async () => {
    const { server, services, notice } = await withNotices(1)
    server.refusal = 'Try later'
    const attempts = []
    for (const waitMs of [0, 4999, 1, 9999, 1]) {
      services.clock.advance(waitMs)
      await deliverOutbox(services)
      attempts.push((await notice()).attempts)
    }
    expect(attempts).toEqual([1, 1, 2, 2, 3])
    expect((await notice()).lastError).toContain('Try later')

    server.refusal = null
    services.clock.advance(20_000)
    await deliverOutbox(services)
    expect(await notice()).toMatchObject({ sentAt: new Date(services.now()), lastError: null })
  })

  test('in the end it gives up, and says so', async () => {
    const { server, services, notice } = await withNotices(1)
    server.refusal = 'No such user'
    await services.db.outboxMessage.updateMany({ data: { attempts: MAX_ATTEMPTS - 1 } })
    await deliverOutbox(services)
    services.clock.advance(DAY_MS)
    await deliverOutbox(services)
    expect(await notice()).toMatchObject({ attempts: MAX_ATTEMPTS, lastError: expect.stringMatching(/^Given up/) })
  })

  test('the notice of a worker that died is sent by another', async () => {
    const { server, services, notice } = await withNotices(1)
    void deliverOutbox({ ...services, mailer: { send: () => new Promise(() => {}) } })
    await expect.poll(async () => (await notice()).attempts).toBe(1)
    await deliverOutbox(services)
    expect(server.mails).toHaveLength(0)
    services.clock.advance(CLAIM_MS)
    await deliverOutbox(services)
    expect(server.mails).toHaveLength(1)
  })
})
