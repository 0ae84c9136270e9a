import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'

export const metadata: Metadata = { title: 'You declined' }

export default function DeclinedPage(): ReactNode {
  return (
    <CardShell
      title="You declined"
      description="The agent got nothing, and its code no longer works. You can close this page."
    >
      <ButtonLink href="/device">Enter another code</ButtonLink>
    </CardShell>
  )
}
