import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'

export const metadata: Metadata = { title: 'Page not found' }

export default function NotFound(): ReactNode {
  return (
    <CardShell title="Page not found" description="There is nothing at this address, or it is not yours to see.">
      <ButtonLink href="/" variant="primary">
        Go to the home page
      </ButtonLink>
    </CardShell>
  )
}
