import { setTimeout as pause } from 'node:timers/promises'
import { FLOOD_BYTES, floodBody, openRaw, type Told } from './flood'
import { type Case, MAX_CONNECTIONS, type Rig, refusal } from './rig'

const OPENED_AT_ONCE = 50

/** Opens `count` connections that each send `text` and then fall silent. Tells what the first of them heard. */
async function crowd(port: number, count: number, text: Buffer): Promise<Told> {
  const opened: ReturnType<typeof openRaw>[] = []
  try {
    while (opened.length < count) {
      const batch = Array.from({ length: OPENED_AT_ONCE }, () => openRaw(port, text))
      opened.push(...batch)
      await Promise.all(batch.map(({ socket }) => new Promise((resolve) => socket.write('', resolve))))
    }
    const said = await Promise.race(opened.map((one) => one.said))
    const newcomer = await openRaw(port, 'GET /healthz HTTP/1.1\r\nHost: quay.example\r\nConnection: close\r\n\r\n')
      .said
    return { said: `${said || 'closed'}; a newcomer gets ${newcomer.slice(0, 3)}` }
  } finally {
    for (const { socket } of opened) socket.destroy()
  }
}

/** The longest that a reader of the site waited while `work` ran. */
async function whileReading({ wayleave }: Rig, work: () => Promise<number>): Promise<Told> {
  const working = work()
  const state = { isOver: false, longestMs: 0 }
  void working.catch(() => {}).then(() => Object.assign(state, { isOver: true }))
  while (!state.isOver) {
    const startMs = performance.now()
    await wayleave.gateway('/.wayleave/healthz')
    state.longestMs = Math.max(state.longestMs, performance.now() - startMs)
    await pause(5)
  }
  return { said: `${await working}; other requests waited ${Math.round(state.longestMs)} ms at most` }
}

function longPolicy(): string {
  const when = (at: number): string => `bot.class == "ai_training" && request.path.startsWith("/section-${at}/")`
  const rules = Array.from(
    { length: 1000 },
    (_, at) => `  - id: r${at}\n    when: ${when(at)}\n    action: { type: block }\n`,
  )
  return `rules:\n${rules.join('')}`
}

const SLOW_BODY =
  'POST /api/webhooks/stripe HTTP/1.1\r\nHost: a\r\nStripe-Signature: a\r\nContent-Length: 1000000\r\n\r\n'
const SLOW_HEAD = `GET / HTTP/1.1\r\nHost: a\r\nCookie: ${'x'.repeat(60_000)}`

const CASES: Case[] = [
  {
    name: '600 bodies of 1 MB that never end',
    at: 'portal',
    expected: refusal(408, 'request_timeout', 'unfinished bodies.*gets 200$'),
    run: ({ wayleave }) => crowd(wayleave.port, 600, Buffer.from(SLOW_BODY + 'x'.repeat(999_999))),
  },
  {
    name: 'A form that comes a byte at a time',
    at: 'portal',
    expected: refusal(408, 'request_timeout', 'unfinished bodies'),
    async run({ wayleave }) {
      const head = 'POST /sign-in HTTP/1.1\r\nHost: a\r\nNext-Action: a\r\nTransfer-Encoding: chunked\r\n\r\n'
      return { said: await openRaw(wayleave.port, head + '1\r\nx\r\n'.repeat(1_000_000)).said }
    },
  },
  {
    name: `${(5 * MAX_CONNECTIONS).toLocaleString('en-US')} heads of 60 kB that never end`,
    at: 'gateway',
    expected: /^closed; a newcomer gets 200$/,
    run: ({ wayleave }) => crowd(wayleave.gatewayPort, 5 * MAX_CONNECTIONS, Buffer.from(SLOW_HEAD)),
  },
  {
    name: 'An upload of 1 GB to an origin that does not read it',
    at: 'gateway',
    expected: /^413 Too much/,
    run({ wayleave, origin }) {
      const path = origin.serve((_, response) => setTimeout(() => response.writeHead(413).end('Too much'), 1000))
      return floodBody(wayleave.gatewayPort, `POST ${path}`, {
        connection: 'keep-alive',
        'content-length': FLOOD_BYTES,
      })
    },
  },
  {
    name: 'license.xml for a plan of 500 paths, which is allowed',
    at: 'gateway',
    expected: /^200;/,
    async run(rig) {
      const allowed_paths = Array.from({ length: 500 }, (_, at) => `/section-${at}/`)
      await rig.wayleave.api('PUT', '/plans/wide', {
        name: 'Wide',
        allowed_paths,
        rate_limit: { requests: 1, seconds: 1 },
      })
      return whileReading(rig, async () => (await rig.wayleave.gateway('/license.xml')).status)
    },
  },
  {
    name: 'A policy of 1,000 rules, which is allowed, and the first page after it',
    at: 'gateway',
    expected: /^200;/,
    run: (rig) =>
      whileReading(rig, async () => {
        const { said } = await rig.send('PUT /api/v1/sites/quay/policy', longPolicy())
        return said.startsWith('200') ? (await rig.wayleave.gateway('/')).status : Number(said.slice(0, 3))
      }),
  },
]

export const CROWD_CASES = CASES.map((one) => ({ ...one, isDear: true }))
