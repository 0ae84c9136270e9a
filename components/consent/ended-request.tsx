import type { ReactNode } from 'react'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'

export function EndedRequest(): ReactNode {
  return (
    <CardShell
      title="This request has ended"
      description="It has expired, or has been answered. If the agent is not linked yet, go back to it and start again."
    >
      <ButtonLink href="/dashboard/agents">See your connected agents</ButtonLink>
    </CardShell>
  )
}
