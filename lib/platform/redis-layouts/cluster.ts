import { Cluster, type ClusterOptions, Command, type Redis as Server } from 'ioredis'
import type { ClusterLayout, Place } from '../config'
import { reasonOf } from '../outage'
import { repeat } from '../repeat'
import { FAIL_FAST, loginOf, type Redis, retryPauseMs } from './connection'

const CHECK_PAUSE_MS = 500

const OPTIONS = {
  enableOfflineQueue: false,
  // A shard that is away must not keep the others from being used, so each node is checked by itself.
  enableReadyCheck: false,
  clusterRetryStrategy: retryPauseMs,
  clusterNodeRetryStrategy: retryPauseMs,
  // A call that may have run is never sent again, and none waits for a failover.
  retryDelayOnFailover: 0,
  retryDelayOnClusterDown: 0,
  // While a slot moves, a call whose keys are on both sides is told to try again. Each try uses up to three of these.
  retryDelayOnTryAgain: 25,
  maxRedirections: 24,
  slotsRefreshTimeout: 1000,
  // A certificate is checked against the name, which ioredis would replace with its address.
  dnsLookup: (name, done) => done(null, name),
} satisfies ClusterOptions

/** Knows which masters take commands, and has the slots read again for as long as any node does not. */
class Shards {
  readonly firstAttempt: Promise<void>
  readonly #cluster: Cluster
  /** Why a node takes no commands, or null if it does. One that is not here has yet to be heard. */
  readonly #faults = new WeakMap<Server, string | null>()
  /** By `host:port`, as the cluster's slots name them. */
  #serving = new Map<string, Server>()
  #isWhole = false
  #isRefreshing = false
  #endFirstAttempt = (): void => {}

  constructor(cluster: Cluster) {
    this.#cluster = cluster
    this.firstAttempt = new Promise((resolve) => {
      this.#endFirstAttempt = resolve
    })
    const checker = repeat(CHECK_PAUSE_MS, () => this.#checkAll())
    cluster.on('+node', (node: Server) => this.#watch(node))
    for (const event of ['refresh', 'ready', 'close']) cluster.on(event, () => this.#review())
    cluster.once('close', this.#endFirstAttempt).once('end', () => void checker.stop())
  }

  isUp(key?: string): boolean {
    if (this.#isWhole || key === undefined) return this.#isWhole
    const slot = new Command('get', [key]).getSlot() ?? -1
    return this.#serving.has(this.#cluster.slots[slot]?.[0] ?? '')
  }

  /** Replicas are connected too, so that one that takes over is ready for its first call. */
  #watch(node: Server): void {
    let fault: string | null = null
    node.on('error', (error) => {
      fault ??= reasonOf(error)
    })
    node.on('ready', () => void this.#check(node))
    node.on('close', () => {
      this.#note(node, fault ?? 'it hung up')
      fault = null
    })
    node.connect().catch(() => {})
  }

  #checkAll(): void {
    if (this.#cluster.status !== 'ready') return
    const nodes = this.#cluster.nodes()
    for (const node of nodes) void this.#check(node)
    if (this.#isRefreshing || !nodes.some((node) => this.#faults.get(node))) return
    this.#isRefreshing = true
    this.#cluster.refreshSlotsCache((error) => {
      this.#isRefreshing = false
      // Every node may have a new address. The names in the settings still lead to them.
      if (error && this.#serving.size === 0 && this.#cluster.status === 'ready') this.#cluster.disconnect(true)
    })
  }

  /** This also finds a node that has stalled while nothing else was asked of it. */
  async #check(node: Server): Promise<void> {
    if (node.status !== 'ready') return
    const stateOf = (info: string): string | null => (info.includes('cluster_state:ok') ? null : 'the cluster is down')
    const fault = await node.cluster('INFO').then(stateOf, reasonOf)
    if (node.status === 'ready') this.#note(node, fault)
  }

  #note(node: Server, fault: string | null): void {
    if (this.#faults.get(node) === fault) return
    this.#faults.set(node, fault)
    this.#review()
  }

  #review(): void {
    const cluster = this.#cluster
    const masters = cluster.status === 'ready' ? cluster.nodes('master') : []
    const serving = masters.filter((node) => this.#faults.get(node) === null)
    const hasNewcomer = serving.some((node) => this.#serving.get(placeOf(node)) !== node)
    const faulty = masters.find((node) => this.#faults.get(node))
    this.#serving = new Map(serving.map((node) => [placeOf(node), node]))
    this.#isWhole = serving.length > 0 && serving.length === masters.length

    if (faulty) cluster.emit('error', new Error(`${placeOf(faulty)}: ${this.#faults.get(faulty)}`))
    if (hasNewcomer) cluster.emit('ready')
    if (masters.length > 0 && masters.every((node) => this.#faults.has(node))) this.#endFirstAttempt()
  }
}

function placeOf({ options }: Server): string {
  return `${options.host}:${options.port}`
}

/** A client of a cluster, found through the URL's node or any of the others. */
export function openCluster(url: URL, { nodes }: ClusterLayout): Redis {
  const first: Place = { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || 6379) }
  const { enableOfflineQueue: _offline, retryStrategy: _retry, ...nodeOptions } = FAIL_FAST
  const cluster = new Cluster([first, ...nodes], { ...OPTIONS, redisOptions: { ...nodeOptions, ...loginOf(url) } })
  const shards = new Shards(cluster)
  return Object.assign(cluster, { isUp: (key?: string) => shards.isUp(key), firstAttempt: shards.firstAttempt })
}
