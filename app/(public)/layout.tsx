import type { ReactNode } from 'react'
import { PublicShell } from '@/components/shell/public-shell'
import { ButtonLink } from '@/components/ui/button'
import { homePath } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'

export default async function PublicLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const { caller } = await requestContext()
  const actions =
    caller.kind === 'user' ? (
      <ButtonLink href={homePath(caller.staffRole !== null)}>{caller.staffRole ? 'Admin' : 'Dashboard'}</ButtonLink>
    ) : (
      <ButtonLink href="/sign-in">Sign in</ButtonLink>
    )
  return <PublicShell actions={actions}>{children}</PublicShell>
}
