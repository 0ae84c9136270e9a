import type { ReactNode } from 'react'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'

export function DeadLink({ advice, href, label }: { advice: string; href: string; label: string }): ReactNode {
  return (
    <CardShell title="This link no longer works" description={`It has expired or has been used. ${advice}`}>
      <ButtonLink href={href} variant="primary">
        {label}
      </ButtonLink>
    </CardShell>
  )
}
