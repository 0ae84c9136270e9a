import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'

export const metadata: Metadata = { title: 'The agent is linked' }

export default function LinkedPage(): ReactNode {
  return (
    <CardShell
      title="The agent is linked"
      description="It will go on by itself in a few seconds. You can close this page."
    >
      <ButtonLink href="/dashboard/agents">See your connected agents</ButtonLink>
    </CardShell>
  )
}
