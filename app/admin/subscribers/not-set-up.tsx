import { IdCard } from 'lucide-react'
import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'

export function NotSetUp({ canEdit }: { canEdit: boolean }): ReactNode {
  return (
    <Card>
      <EmptyState
        icon={IdCard}
        title="No membership system yet"
        action={
          canEdit && (
            <ButtonLink variant="primary" href="/admin/subscribers/system/edit">
              Set it up
            </ButtonLink>
          )
        }
      >
        Connect the one that you have, by OpenID Connect or OAuth, and say which membership gives which plan.
      </EmptyState>
    </Card>
  )
}
