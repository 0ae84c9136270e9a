import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'

export function AgentName({ agent }: { agent: { name: string; isVerified: boolean } }): ReactNode {
  return (
    <>
      <bdi className="font-medium wrap-anywhere text-ink">{agent.name}</bdi>
      {!agent.isVerified && (
        <>
          {' '}
          <Badge tone="warning">Unverified</Badge>
        </>
      )}
    </>
  )
}
