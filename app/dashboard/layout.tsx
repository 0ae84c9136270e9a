import {
  BookOpen,
  Cable,
  ChartColumn,
  ClipboardCheck,
  FlaskConical,
  Gift,
  IdCard,
  KeyRound,
  LayoutDashboard,
  PackageOpen,
  Quote,
  ReceiptText,
  ScrollText,
  Settings,
  Tags,
  Users,
  Wallet,
} from 'lucide-react'
import type { ReactNode } from 'react'
import { LabSwitch } from '@/components/dashboard/lab-switch'
import { VerifyEmailNotice } from '@/components/identity/verify-email-notice'
import { type NavGroup, SidebarShell } from '@/components/shell/sidebar-shell'
import { hasStanding } from '@/lib/billing/loyalty/standing'
import { listAudits } from '@/lib/contracts/audits'
import type { Lab } from '@/lib/identity/members'
import { requireLab } from '@/lib/identity/request-context'
import { signOutAction } from '@/lib/identity/session-actions'
import { findPublicSystem } from '@/lib/subscribers/stored-system'

const OVERVIEW = { href: '/dashboard', label: 'Overview', icon: LayoutDashboard }
const AGENTS = { href: '/dashboard/agents', label: 'Connected agents', icon: Cable }
const MEMBERSHIP = { href: '/dashboard/membership', label: 'Membership', icon: IdCard }
const PLANS = { href: '/dashboard/plans', label: 'Plans', icon: Tags }
const SETTINGS = { href: '/dashboard/settings', label: 'Settings', icon: Settings }

const TRAFFIC: NavGroup = {
  label: 'Traffic',
  items: [
    { href: '/dashboard/usage', label: 'Usage', icon: ChartColumn },
    { href: '/dashboard/requests', label: 'Requests', icon: ScrollText },
  ],
}
const REPORTED_USES = { href: '/dashboard/uses', label: 'Reported uses', icon: Quote }
const MONEY: NavGroup = {
  label: 'Money',
  items: [
    { href: '/dashboard/billing', label: 'Billing', icon: Wallet },
    { href: '/dashboard/invoices', label: 'Invoices', icon: ReceiptText },
  ],
}
const REWARDS = { href: '/dashboard/rewards', label: 'Rewards', icon: Gift }
const BUILD: NavGroup = {
  label: 'Build',
  items: [
    { href: '/dashboard/bulk', label: 'Bulk delivery', icon: PackageOpen },
    { href: '/dashboard/try', label: 'Try a request', icon: FlaskConical },
    { href: '/guide', label: 'Crawler guide', icon: BookOpen },
  ],
}

/** A reader has no team and builds no crawler. */
function navigation({ kind }: Lab, openAudits: number, hasMemberships: boolean, hasRewards: boolean): NavGroup[] {
  const isLab = kind === 'lab'
  const licenses = { href: '/dashboard/licenses', label: isLab ? 'Licenses and keys' : 'Licenses', icon: KeyRound }
  const audits = { href: '/dashboard/audits', label: 'Audits', icon: ClipboardCheck, count: openAudits }
  const items = [
    OVERVIEW,
    licenses,
    AGENTS,
    ...(hasMemberships ? [MEMBERSHIP] : []),
    PLANS,
    ...(isLab || openAudits > 0 ? [audits] : []),
    ...(isLab ? [{ href: '/dashboard/team', label: 'Team', icon: Users }] : []),
    SETTINGS,
  ]
  const traffic = { ...TRAFFIC, items: [...TRAFFIC.items, ...(isLab ? [REPORTED_USES] : [])] }
  const money = { ...MONEY, items: [...MONEY.items, ...(hasRewards ? [REWARDS] : [])] }
  return [{ items }, traffic, money, ...(isLab ? [BUILD] : [])]
}

export default async function DashboardLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const { context, customer, labs } = await requireLab()
  const { name, email, staffRole } = context.caller
  const audits = await listAudits(context, { customer_id: customer.id, status: 'open', limit: 1 })
  const hasRewards = await hasStanding(context.db, customer.id)
  return (
    <SidebarShell
      home="/dashboard"
      caption={labs.length > 1 ? 'Lab dashboard' : customer.name}
      nav={navigation(customer, audits.total, (await findPublicSystem(context)) !== null, hasRewards)}
      user={{ name, email }}
      signOut={signOutAction}
      links={staffRole ? [{ href: '/admin', label: 'Admin panel' }] : []}
      aboveNav={labs.length > 1 && <LabSwitch labs={labs} current={customer} />}
    >
      <VerifyEmailNotice />
      {children}
    </SidebarShell>
  )
}
