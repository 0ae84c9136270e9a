import type { Config, RedisLayout } from '@/lib/platform/config'
import { StartError } from '../start-error'
import type { CheckedVariables } from './schema'

export function readStoreLayout(data: CheckedVariables): Pick<Config, 'databaseDirectUrl' | 'redisLayout'> {
  if (data.DATABASE_DIRECT_URL && !data.DATABASE_URL) {
    throw new StartError('DATABASE_DIRECT_URL needs DATABASE_URL, the pooler that it goes around.')
  }
  return { databaseDirectUrl: data.DATABASE_DIRECT_URL ?? null, redisLayout: readRedisLayout(data) }
}

function readRedisLayout(data: CheckedVariables): RedisLayout | null {
  const { REDIS_SENTINELS: sentinels, REDIS_CLUSTER_NODES: nodes } = data
  const { REDIS_SENTINEL_USERNAME: username = null, REDIS_SENTINEL_PASSWORD: password = null } = data
  const url = data.REDIS_URL ? new URL(data.REDIS_URL) : null
  if (sentinels && nodes) throw new StartError('REDIS_SENTINELS and REDIS_CLUSTER_NODES cannot both be set.')
  if (username && !password) throw new StartError('REDIS_SENTINEL_USERNAME needs REDIS_SENTINEL_PASSWORD.')
  if (password && !sentinels) throw new StartError('REDIS_SENTINEL_PASSWORD needs REDIS_SENTINELS.')

  if (sentinels) {
    if (!url || url.port || url.search || !/^[\w.-]+$/.test(url.hostname) || !/^\/?\d*$/.test(url.pathname)) {
      throw new StartError(
        "REDIS_SENTINELS needs a REDIS_URL like redis://:password@mymaster, with the master's name in place of host and port.",
      )
    }
    return { kind: 'sentinel', sentinels, username, password }
  }
  if (!nodes) return null
  if (!url || url.search || !/^\/?0?$/.test(url.pathname)) {
    throw new StartError(
      'REDIS_CLUSTER_NODES needs a REDIS_URL like redis://:password@host:6379, of one of the nodes and with no database number.',
    )
  }
  return { kind: 'cluster', nodes }
}
