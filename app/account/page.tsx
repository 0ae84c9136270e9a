import { ArrowLeft, UserRound } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { changePasswordAction, renameAction } from '@/components/identity/account-actions'
import { NameField, NewPasswordField } from '@/components/identity/entry-fields'
import { SignInsCard } from '@/components/identity/sign-ins-card'
import { TwoStepCard } from '@/components/identity/two-step-card'
import { VerifyEmailNotice } from '@/components/identity/verify-email-notice'
import { SidebarShell } from '@/components/shell/sidebar-shell'
import { Badge } from '@/components/ui/badge'
import { Card, CardColumns } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { getAccount } from '@/lib/identity/account'
import { homePath } from '@/lib/identity/next-path'
import { currentSignInId, requireUserPage } from '@/lib/identity/request-context'
import { signOutAction } from '@/lib/identity/session-actions'
import { listSignIns } from '@/lib/identity/sign-ins'
import { getOwnTwoStep } from '@/lib/identity/two-step/own'

export const metadata: Metadata = { title: 'Your account' }

export default async function AccountPage(): Promise<ReactNode> {
  const context = await requireUserPage()
  const [account, signIns, currentId, twoStep] = await Promise.all([
    getAccount(context),
    listSignIns(context),
    currentSignInId(),
    getOwnTwoStep(context),
  ])
  const { name, email, email_verified, has_password } = account
  const isStaff = account.staff_role !== null
  const isMember = context.caller.memberships.length > 0
  const waysBack = [
    ...(isStaff ? [{ href: '/admin', label: 'Admin panel', icon: ArrowLeft }] : []),
    ...(isMember || !isStaff ? [{ href: '/dashboard', label: 'Dashboard', icon: ArrowLeft }] : []),
  ]

  return (
    <SidebarShell
      home={homePath(isStaff)}
      caption="Account"
      nav={[{ items: waysBack }, { items: [{ href: '/account', label: 'Your account', icon: UserRound }] }]}
      user={{ name, email }}
      signOut={signOutAction}
    >
      <PageHeader
        title="Your account"
        description={
          <>
            {email}{' '}
            <Badge tone={email_verified ? 'success' : 'warning'}>{email_verified ? 'Verified' : 'Not verified'}</Badge>
          </>
        }
      />
      {isMember && <VerifyEmailNotice />}
      <CardColumns>
        <Card title="Profile" description="Your teammates and the publisher see this name.">
          <Form action={renameAction} submit="Save name">
            <NameField name={name} />
          </Form>
        </Card>
        <Card
          title="Password"
          description={
            has_password ? 'Changing it signs out your other browsers.' : 'You have none. Set one to sign in with it.'
          }
        >
          <Form action={changePasswordAction} submit={has_password ? 'Change password' : 'Set password'} resetOnSuccess>
            {has_password && (
              <TextField
                name="current_password"
                type="password"
                label="Current password"
                autoComplete="current-password"
              />
            )}
            <NewPasswordField label="New password" email={email} />
          </Form>
        </Card>
      </CardColumns>
      <TwoStepCard {...twoStep} />
      <SignInsCard signIns={signIns} currentId={currentId} />
    </SidebarShell>
  )
}
