import { Globe } from 'lucide-react'
import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'

export function NoSites(): ReactNode {
  return (
    <EmptyState icon={Globe} title="No sites yet" action={<ButtonLink href="/admin/sites">Go to sites</ButtonLink>}>
      Posts belong to a site, so add one first.
    </EmptyState>
  )
}
