import { randomBytes } from 'node:crypto'
import { Redis } from 'ioredis'
import { freePort } from '@/lib/runtime/ports'
import { runStoreProgram } from './store-program'
import { waitFor } from './wait'

export type RedisNode = Awaited<ReturnType<typeof startRedisNode>>
export type SentinelGroup = Awaited<ReturnType<typeof startSentinelGroup>>
export type RedisCluster = Awaited<ReturnType<typeof startRedisCluster>>

export const MASTER_NAME = 'Wayleave-1'
const SLOTS = 16_384

export interface Certificate {
  certFile: string
  keyFile: string
  pem: string
}

interface GroupOptions {
  /** How long a master may be silent before it is replaced. */
  downAfterMs: number
  /** Everything then speaks TLS alone. The certificate must be for 127.0.0.1. */
  tls?: Certificate
}

interface Move {
  to: RedisNode & { id: string }
  keysAtOnce: number
  afterEachBatch: () => Promise<unknown>
}

/** With characters that a URL must escape. */
const newPassword = () => `${randomBytes(12).toString('hex')}/@%`

async function startRedisNode(password: string, lines: string[], tls: GroupOptions['tls'], args: string[] = []) {
  const port = await freePort()
  const listening = tls
    ? [`port 0`, `tls-port ${port}`, `tls-cert-file ${tls.certFile}`, `tls-key-file ${tls.keyFile}`].concat([
        `tls-ca-cert-file ${tls.certFile}`,
        'tls-auth-clients no',
        'tls-replication yes',
        'tls-cluster yes',
      ])
    : [`port ${port}`]

  /** One command, on a connection of its own. */
  async function call<Reply = string>(command: string, ...words: (string | number)[]) {
    const place = { host: '127.0.0.1', port, password, tls: tls && { ca: tls.pem } }
    const plain = { protocol: 2, enableReadyCheck: false, disableClientInfo: true, disconnectTimeout: 0 } as const
    const client = new Redis({ ...place, ...plain, retryStrategy: null, commandTimeout: 10_000 }).on('error', () => {})
    return (await client.call(command, ...words).finally(() => client.disconnect())) as Reply
  }

  const files = { 'redis.conf': ['bind 127.0.0.1', ...listening, `requirepass ${password}`, ...lines, ''].join('\n') }
  const probe = () => call('PING').then(() => {})
  const program = await runStoreProgram({ program: 'redis-server', args: ['redis.conf', ...args], files, probe })
  const isInSync = async () => (await call('INFO', 'replication')).includes('master_link_status:up')
  return { ...program, port, place: `127.0.0.1:${port}`, call, isInSync }
}

function startDataNode(password: string, lines: string[], tls: GroupOptions['tls']) {
  // A replica that keeps no file starts empty again, as its master does.
  const replication = [`masterauth ${password}`, 'repl-diskless-sync-delay 0', 'repl-diskless-load swapdb']
  return startRedisNode(password, ['save ""', ...replication, ...lines], tls)
}

const urlOf = (password: string, host: string, tls: unknown) =>
  `redis${tls ? 's' : ''}://:${encodeURIComponent(password)}@${host}`

/** A master, a replica and three sentinels. It is ready to fail over when `settled` resolves. */
export async function startSentinelGroup({ downAfterMs, tls }: GroupOptions) {
  const [password, sentinelPassword] = [newPassword(), newPassword()]
  const first = await startDataNode(password, [], tls)
  const second = await startDataNode(password, [`replicaof 127.0.0.1 ${first.port}`], tls)
  await waitFor('the replica', second.isInSync)
  const watching = [
    `monitor ${MASTER_NAME} 127.0.0.1 ${first.port} 2`,
    `auth-pass ${MASTER_NAME} ${password}`,
    `down-after-milliseconds ${MASTER_NAME} ${downAfterMs}`,
    `failover-timeout ${MASTER_NAME} 3000`,
    'announce-ip 127.0.0.1',
  ].map((line) => `sentinel ${line}`)
  const sentinels: RedisNode[] = []
  for (const _ of [1, 2, 3]) sentinels.push(await startRedisNode(sentinelPassword, watching, tls, ['--sentinel']))
  const servers = [first, second] as const

  async function master() {
    const [, port] = await sentinels[0]!.call<string[]>('SENTINEL', 'GET-MASTER-ADDR-BY-NAME', MASTER_NAME)
    return servers.find((server) => server.port === Number(port))!
  }

  async function knowsAll(sentinel: RedisNode) {
    const replicas = await sentinel.call<string[][]>('SENTINEL', 'REPLICAS', MASTER_NAME)
    const others = await sentinel.call<string[][]>('SENTINEL', 'SENTINELS', MASTER_NAME)
    const says = (fields: string[], name: string) => fields[fields.indexOf(name) + 1]
    const isFit = (fields: string[]) => says(fields, 'flags') === 'slave' && says(fields, 'master-link-status') === 'ok'
    return others.length === 2 && replicas.some(isFit)
  }

  return {
    servers,
    sentinels,
    master,
    env: {
      REDIS_URL: urlOf(password, MASTER_NAME, tls),
      REDIS_SENTINELS: sentinels.map(({ place }) => place).join(','),
      REDIS_SENTINEL_PASSWORD: sentinelPassword,
    },
    settled: () => waitFor('the sentinels', async () => (await Promise.all(sentinels.map(knowsAll))).every(Boolean)),
    close: () => Promise.all([...sentinels, ...servers].map((node) => node.close())),
  }
}

/** Three masters with a replica each. A shard that is down leaves the others serving. */
export async function startRedisCluster({ downAfterMs, tls }: GroupOptions) {
  const password = newPassword()
  const nodes: (RedisNode & { id: string; busPort: number })[] = []
  for (let count = 0; count < 6; count += 1) {
    const busPort = await freePort()
    const lines = ['enabled yes', `port ${busPort}`, `node-timeout ${downAfterMs}`, 'require-full-coverage no']
      .concat(['replica-validity-factor 0', 'allow-replica-migration no', 'announce-ip 127.0.0.1'])
      .map((line) => `cluster-${line}`)
    const node = await startDataNode(password, lines, tls)
    await node.call('CLUSTER', 'SET-CONFIG-EPOCH', count + 1)
    const share = (index: number) => Math.floor((SLOTS * index) / 3)
    if (count < 3) await node.call('CLUSTER', 'ADDSLOTSRANGE', share(count), share(count + 1) - 1)
    for (const known of nodes) await node.call('CLUSTER', 'MEET', '127.0.0.1', known.port, known.busPort)
    nodes.push({ ...node, busPort, id: await node.call('CLUSTER', 'MYID') })
  }
  const [masters, replicas] = [nodes.slice(0, 3), nodes.slice(3)]
  for (const [index, replica] of replicas.entries()) {
    await waitFor('the master', () => replica.call('CLUSTER', 'REPLICATE', masters[index]!.id).catch(() => false))
    // Until something has been replicated, the cluster does not list a replica.
    await waitFor('the replica', replica.isInSync)
    await masters[index]!.call('PUBLISH', 'test', '')
    await masters[index]!.call('FLUSHALL')
  }
  for (const node of nodes) {
    await waitFor('the cluster', async () => {
      const isKnown = (await node.call('CLUSTER', 'NODES')).match(/slave/g)?.length === 3
      return isKnown && (await node.call('CLUSTER', 'INFO')).includes('cluster_state:ok')
    })
  }
  const slotOf = (key: string) => replicas[0]!.call<number>('CLUSTER', 'KEYSLOT', key)

  async function masterOf(key: string) {
    const slot = await slotOf(key)
    const ranges = await replicas[0]!.call<[number, number, [string, number]][]>('CLUSTER', 'SLOTS')
    const [, , [, port]] = ranges.find(([from, to]) => from <= slot && slot <= to)!
    return nodes.find((node) => node.port === port)!
  }

  /** Moves the key's slot in the steps that `redis-cli --cluster reshard` takes. */
  async function moveSlot(key: string, { to, keysAtOnce, afterEachBatch }: Move) {
    const [slot, from] = [await slotOf(key), await masterOf(key)]
    if (from.id === to.id) return
    await to.call('CLUSTER', 'SETSLOT', slot, 'IMPORTING', from.id)
    await from.call('CLUSTER', 'SETSLOT', slot, 'MIGRATING', to.id)
    for (;;) {
      const batch = await from.call<string[]>('CLUSTER', 'GETKEYSINSLOT', slot, keysAtOnce)
      if (batch.length === 0) break
      await from.call('MIGRATE', '127.0.0.1', to.port, '', 0, 5000, 'AUTH', password, 'KEYS', ...batch)
      await afterEachBatch()
    }
    for (const node of new Set([to, from, ...masters])) await node.call('CLUSTER', 'SETSLOT', slot, 'NODE', to.id)
    await waitFor('the slot', async () => (await masterOf(key)).id === to.id)
  }

  return {
    /** As they began. */
    masters,
    replicas,
    masterOf,
    moveSlot,
    env: {
      REDIS_URL: urlOf(password, masters[0]!.place, tls),
      REDIS_CLUSTER_NODES: `${masters[1]!.place},${masters[2]!.place}`,
    },
    close: () => Promise.all(nodes.map((node) => node.close())),
  }
}
