import type { Verifier } from '@/lib/crawlers/verification/verifier'
import type { Journal } from '@/lib/ledger/journal/journal'
import type { Recorder } from '@/lib/ledger/recorder'
import type { Clock } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import type { Log } from '@/lib/platform/log'
import type { Outbound } from '@/lib/platform/outbound'
import type { Redis } from '@/lib/platform/redis'
import type { Directory } from './directory/directory'
import type { Follower } from './directory/follower'
import type { Limiter } from './limits/limiter'
import type { RuleLimiter } from './limits/rule-limiter'
import type { Protocols } from './protocol'

/** The parts that one process's gate is made of. */
export interface Gate {
  config: Pick<Config, 'portalUrl' | 'maxConnections' | 'trustedProxies' | 'adminToken' | 'metricsToken' | 'secretKey'>
  directory: Directory
  follower: Follower
  protocols: Protocols
  verifier: Verifier
  limiter: Limiter
  ruleLimiter: RuleLimiter
  journal: Journal
  recorder: Pick<Recorder, 'record' | 'count'>
  redis: Redis
  outbound: Outbound
  now: Clock
  log: Log
}
