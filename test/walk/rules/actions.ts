import {
  customer,
  customerOwner,
  enrolling,
  form,
  open,
  type Rules,
  signedIn,
  staffOwner,
  staffRead,
  staffWrite,
  withSecret,
} from '../rule'

const WAY_IN = 'A way to sign in.'
const LINKS = 'lib/identity/links.test.ts'

/** By file. An action whose arguments change who may call it has a rule for each. */
export const ACTIONS: Record<string, Rules> = {
  'app/(entry)/actions.tsx': {
    signInAction: open(WAY_IN),
    secondStepAction: withSecret('lib/identity/two-step/two-step.test.ts'),
    oidcAction: open(WAY_IN),
    requestSignInLinkAction: open(WAY_IN),
    signInWithLinkAction: withSecret(LINKS),
    signUpAction: open(WAY_IN),
    signUpAsReaderAction: open(WAY_IN),
    createLabAction: signedIn(),
    becomeReaderAction: signedIn(),
    verifyEmailAction: withSecret(LINKS),
    requestResetAction: open(WAY_IN),
    resetPasswordAction: withSecret(LINKS, form({ password: 'a sample passphrase' })),
    acceptInvitationAction: withSecret('lib/identity/invitations.test.ts'),
    joinAsNewcomerAction: withSecret('lib/identity/invitations.test.ts'),
  },
  'app/admin/agents/checkouts/actions.ts': {
    cancelCheckoutAction: staffWrite('{checkouts}'),
  },
  'app/admin/agents/orders/actions.ts': {
    resendOrderAction: staffWrite('{orders}'),
    resendOrdersAction: staffWrite('failed'),
  },
  'app/admin/agents/settings/actions.ts': {
    saveLinkingAction: staffWrite(),
  },
  'app/admin/audits/actions.ts': {
    openAuditAction: staffWrite(form({ license_id: '{licenses}' })),
    sendAuditBackAction: staffWrite('{audits}'),
    closeAuditAction: staffWrite('{audits}'),
  },
  'app/admin/catalog/collections/actions.ts': {
    saveCollectionAction: [staffWrite('{collections}'), staffWrite(null)],
    deleteCollectionAction: staffWrite('{collections}'),
    pickByUrlAction: staffWrite('{collections}'),
    pickAction: staffWrite('{collections}', '{posts}'),
    unpickAction: staffWrite('{collections}', '{posts}'),
  },
  'app/admin/catalog/imports/actions.ts': {
    createUploadAction: staffWrite(form({ site: '{sites}' })),
    startImportAction: staffWrite('{imports}', 1),
    cancelImportAction: staffWrite('{imports}'),
    deleteImportAction: staffWrite('{imports}'),
  },
  'app/admin/catalog/posts/actions.ts': {
    addPostAction: staffWrite(form({ site: '{sites}' })),
    saveTeaserAction: staffWrite('{posts}'),
    setHiddenAction: staffWrite('{posts}', true),
    removePostAction: staffWrite('{posts}'),
  },
  'app/admin/catalog/settings/actions.ts': {
    saveCatalogSettingsAction: staffWrite(),
  },
  'app/admin/catalog/sources/actions.ts': {
    createSourceAction: staffWrite(form({ site: '{sites}' })),
    updateSourceAction: staffWrite('{import-sources}'),
    pauseSourceAction: staffWrite('{import-sources}', true),
    runSourceAction: staffWrite('{import-sources}', true),
    deleteSourceAction: staffWrite('{import-sources}'),
    setRateAction: staffWrite('{sites}'),
  },
  'app/admin/crawlers/actions.ts': {
    chooseForCrawlerAction: staffWrite('{sites}', '{crawlers}'),
    chooseForPurposeAction: staffWrite('{sites}', '{purposes}'),
    addCrawlerAction: staffWrite('{sites}'),
    replaceCrawlerAction: staffWrite('{sites}', '{crawlers}'),
    removeCrawlerAction: staffWrite('{sites}', '{crawlers}'),
  },
  'app/admin/customers/actions.ts': {
    saveCustomerAction: [staffWrite(null), customerOwner('{customers}')],
  },
  'app/admin/customers/billing-actions.ts': {
    saveCustomerBillingAction: staffWrite('{customers}', true),
    adjustBalanceAction: staffWrite('{customers}', form({ currency: 'USD', amount: '10' })),
  },
  'app/admin/invoices/actions.ts': {
    markPaidAction: staffWrite('{invoices}', form({ amount: '10' })),
    voidInvoiceAction: staffWrite('{invoices}'),
    retrySealAction: staffWrite('{invoices}'),
    createCreditNoteAction: staffWrite('{invoices}', form({ amount: '10' })),
  },
  'app/admin/keys/flags/actions.ts': {
    warnAction: staffWrite('{key-flags}'),
    dismissAction: staffWrite('{key-flags}'),
  },
  'app/admin/licenses/actions.ts': {
    moveLicenseAction: [
      staffWrite('{licenses}', 'Approved'),
      staffWrite('{licenses}', 'Started'),
      staffWrite('{licenses}', 'Declined'),
      staffWrite('{licenses}', 'Suspended'),
      staffWrite('{licenses}', 'Resumed'),
      customer('{licenses}', 'Ended'),
    ],
    grantLicenseAction: staffWrite(),
    saveOverridesAction: staffWrite('{licenses}'),
  },
  'app/admin/licenses/plan-change-actions.ts': {
    changePlanAction: staffWrite('{licenses}', { plan: 'smaller', plan_version: 1, at_once: true }),
    approveChangeAction: staffWrite('{plan-changes}'),
    declineChangeAction: staffWrite('{plan-changes}'),
  },
  'app/admin/loyalty/actions.ts': {
    saveProgrammeAction: staffWrite(form({ currencies: 'USD', pending_days: '1', expiry_months: '12' })),
    switchProgrammeAction: staffWrite(true),
  },
  'app/admin/payments/actions.ts': {
    refundAction: staffWrite('{payments}', form({ amount: '10' })),
    refundOutcomeAction: staffWrite('{payments}', form({ was_made: 'made' })),
    reverseAction: staffWrite('{payments}'),
  },
  'app/admin/plans/actions.tsx': {
    savePlanAction: [staffWrite('{plans}'), staffWrite(null)],
    archivePlanAction: staffWrite('{plans}'),
    restorePlanAction: staffWrite('{plans}'),
    moveCustomersAction: staffWrite('{plans}'),
  },
  'app/admin/policy/actions.ts': {
    checkAction: staffRead('{sites}', 'rules: []'),
    saveAction: staffWrite('{sites}', {}),
    testAction: staffRead('{sites}', 'rules: []'),
    rollBackAction: staffWrite('{sites}', 0, 1),
  },
  'app/admin/replays/actions.ts': {
    createReplayAction: staffWrite(),
    startReplayAction: staffWrite('{replays}', []),
    deleteReplayAction: staffWrite('{replays}'),
  },
  'app/admin/settings/actions.ts': {
    savePublisherAction: staffWrite(),
    uploadLogoAction: staffWrite(),
    removeLogoAction: staffWrite(),
  },
  'app/admin/settings/airpay/actions.ts': {
    retryAction: staffWrite(),
    trialAction: staffWrite(),
  },
  'app/admin/settings/billing/actions.ts': {
    saveBillingSettingsAction: staffWrite(form({ payment_days: '30', grace_days: '7' })),
  },
  'app/admin/settings/privacy/actions.ts': {
    saveRetentionAction: staffWrite(),
  },
  'app/admin/settings/signing-keys/actions.ts': {
    rotateKeyAction: staffWrite(),
    markCompromisedAction: staffWrite('{signing-keys}'),
  },
  'app/admin/settings/stripe/actions.ts': {
    reconcileAction: staffWrite(),
  },
  'app/admin/settings/token-keys/actions.ts': {
    rotateTokenKeyAction: staffWrite(),
    markCompromisedAction: staffWrite('{token-keys}'),
    rotateContentKeysAction: staffWrite('{sites}'),
  },
  'app/admin/settings/ucp-keys/actions.ts': {
    rotateUcpKeyAction: staffWrite(),
    markCompromisedAction: staffWrite('{ucp-keys}'),
  },
  'app/admin/sites/[slug]/protocols/actions.ts': {
    saveProtocolsAction: staffWrite('{sites}'),
  },
  'app/admin/sites/[slug]/setup-actions.tsx': {
    checkSetupAction: staffWrite('{sites}'),
  },
  'app/admin/sites/actions.tsx': {
    saveSiteAction: [staffWrite('{sites}'), staffWrite(null)],
    setModeAction: staffWrite('{sites}', 'off'),
    testSiteAction: staffWrite('{sites}'),
    setSecretAction: staffWrite('{sites}'),
    removeSecretAction: staffWrite('{sites}'),
    deleteSiteAction: staffWrite('{sites}'),
  },
  'app/admin/subscribers/system/actions.tsx': {
    saveSystemAction: staffWrite(),
    removeSystemAction: staffWrite(),
    testConnectionAction: staffWrite(),
    previewAction: staffRead(form({ answer: '{}' })),
  },
  'app/admin/tokens/actions.ts': {
    createTokenAction: staffWrite(),
    revokeTokenAction: staffWrite('{tokens}'),
  },
  'app/admin/verification/actions.ts': {
    refreshSourceAction: staffWrite('{sources}'),
    refreshRobotsAction: staffWrite('{sites}'),
  },
  'app/admin/watermarks/actions.tsx': {
    traceAction: staffRead(),
  },
  'app/checkout/actions.ts': {
    redeemPassAction: {
      ...withSecret('lib/billing/purchases/guests.test.ts', '{checkouts}', 'wrong'),
      refusal: /link has been used/,
    },
    takeOfferAction: customer('{offer}'),
    bindSignerAction: customer('{checkouts}'),
    // Anyone may take up a guest's checkout. This one is the lab's already.
    claimAction: signedIn('{checkouts}'),
    confirmAction: customer('{checkouts}', { plan_version: 1, revision: 0 }),
    joinAction: customer('{checkouts}', 0),
    payAction: customer('{checkouts}'),
    leaveAction: customer('{checkouts}'),
  },
  'app/dashboard/audits/actions.ts': {
    answerAuditAction: customer('{audits}'),
  },
  'app/dashboard/billing/actions.ts': {
    saveBillingDetailsAction: customerOwner('{customers}'),
  },
  'app/dashboard/licenses/actions.ts': {
    requestLicenseAction: customer({ customerId: '{customers}', plan: 'smaller', version: 1 }),
    payForLicenseAction: customer('{licenses}'),
    requestPlanChangeAction: customer({ licenseId: '{licenses}', plan: 'smaller', version: 1 }),
    withdrawLicenseAction: customer('{licenses}'),
    endLicenseAction: customer('{licenses}'),
  },
  'app/dashboard/settings/actions.ts': {
    saveLabAction: customerOwner('{customers}'),
  },
  'app/device/actions.ts': {
    enterCodeAction: signedIn(),
  },
  'app/pay/actions.ts': {
    payByLinkAction: withSecret('lib/billing/payments/charges.test.ts', '{invoices}', 'wrong'),
  },
  'app/setup/actions.tsx': {
    createOwnerAction: withSecret('lib/identity/first-admin.test.ts'),
    savePublisherAction: staffWrite(),
    saveSiteAction: staffWrite(),
    finishSetupAction: staffWrite(),
  },
  'components/agent-clients/client-actions.ts': {
    createClientAction: staffWrite(),
    updateClientAction: staffWrite('{agent-clients}'),
    replaceSecretAction: staffWrite('{agent-clients}'),
    blockClientAction: staffWrite('{agent-clients}'),
    blockDocumentAction: staffWrite(),
    unblockClientAction: staffWrite('{agent-clients}'),
    deleteClientAction: staffWrite('{agent-clients}'),
  },
  'components/agent-clients/provider-actions.ts': {
    addProviderAction: staffWrite(),
    updateProviderAction: staffWrite('{identity-providers}'),
    checkProviderAction: staffWrite('{identity-providers}'),
    removeProviderAction: staffWrite('{identity-providers}'),
  },
  'components/agents/link-actions.ts': {
    unlinkAction: customer('{agent-links}'),
  },
  'components/billing/payer-actions.ts': {
    payInvoiceAction: customer('{invoices}'),
    readCheckoutSoonAction: open('It tells nothing, and is throttled.', 'none'),
    manageCardsAction: customerOwner('{customers}'),
  },
  'components/bulk/actions.ts': {
    orderAction: customer(form({ license_id: '{licenses}' })),
    orderAgainAction: customer({ license_id: '{licenses}' }),
    acceptAction: customer('{bulk-deliveries}', 'USD', form({ max_cost: '10' })),
    deleteAction: customer('{bulk-deliveries}', 'dashboard'),
  },
  'components/discounts/actions.ts': {
    grantDiscountAction: staffWrite(form({ kind: 'percent', percent_off: '10' })),
    endDiscountAction: staffWrite('{discounts}'),
    createCodeAction: staffWrite(form({ kind: 'percent', percent_off: '10' })),
    disableCodeAction: staffWrite('{discount-codes}'),
    applyCodeAction: customer('{licenses}'),
  },
  'components/identity/account-actions.ts': {
    renameAction: signedIn(),
    changePasswordAction: signedIn(),
    resendVerificationAction: signedIn(),
    endSignInAction: customerOwner('{sign-ins}'),
    endOtherSignInsAction: signedIn(),
  },
  'components/identity/team-actions.ts': {
    inviteAction: [staffOwner(null), customerOwner('{customers}')],
    withdrawInvitationAction: [staffOwner('{staff-invitations}'), customerOwner('{invitations}')],
    changeRoleAction: [staffOwner(null, '{staff}'), customerOwner('{customers}', '{members}', form({ role: 'owner' }))],
    removePersonAction: [staffOwner(null, '{staff}'), customer('{customers}', '{members}')],
    createResetLinkAction: staffWrite('{users}'),
    markVerifiedAction: staffWrite('{users}'),
  },
  'components/identity/two-step-actions.ts': {
    turnOnTwoStepAction: enrolling(),
    renewRecoveryCodesAction: signedIn(),
    turnOffTwoStepAction: signedIn(),
    resetTwoStepAction: staffWrite('{users}'),
    requireTwoStepAction: staffOwner(false),
  },
  'components/licensing/key-actions.ts': {
    createKeyAction: customer('{licenses}'),
    rotateKeyAction: customer('{keys}'),
    revokeKeyAction: customer('{keys}'),
  },
  'components/licensing/money-actions.ts': {
    setCapAction: [
      customer({ id: '{licenses}', currency: 'USD' }, 'customer', form({ amount: '10' })),
      staffWrite({ id: '{licenses}', currency: 'USD' }, 'publisher', form({ amount: '10' })),
    ],
    liftCapAction: [customer('{licenses}', 'customer'), staffWrite('{licenses}', 'publisher')],
    setAskFirstAction: customer('{licenses}', true),
    setLiveOnlyAction: customer('{licenses}', true),
    topUpAction: customer({ id: '{licenses}', currency: 'USD' }, form({ amount: '10' })),
    adjustCreditAction: staffWrite({ id: '{licenses}', currency: 'USD' }, form({ amount: '10' })),
    cancelLicenseAction: customer('{licenses}'),
    keepLicenseAction: customer('{licenses}'),
    // This change is the publisher's. A customer may take back its own.
    takeChangeBackAction: staffWrite('{plan-changes}'),
  },
  'components/olp/client-actions.ts': {
    createClientAction: customer('{licenses}'),
    revokeClientAction: customer('{clients}'),
  },
  'components/platforms/actions.ts': {
    saveUcpSettingsAction: staffWrite(),
    blockPlatformAction: staffWrite('https://platform.example'),
    unblockPlatformAction: staffWrite('https://platform.example'),
  },
  'components/privacy/actions.ts': {
    createLabTokenAction: customer('{customers}'),
    revokeLabTokenAction: customer('{customers}', '{lab-tokens}'),
    startExportAction: customerOwner('{customers}'),
    askForErasureAction: customerOwner('{customers}'),
    withdrawErasureAction: customerOwner('{erasure-requests}'),
    declineErasureAction: staffWrite('{erasure-requests}'),
    approveErasureAction: staffWrite('{erasure-requests}'),
  },
  'components/signatures/actions.ts': {
    createBindingAction: customer('{licenses}', 'jwk'),
    proveBindingAction: customer('{signature-bindings}'),
    vouchForBindingAction: staffWrite('{signature-bindings}'),
    revokeBindingAction: customer('{signature-bindings}'),
  },
  'components/subscribers/actions.ts': {
    startLinkAction: [signedIn({}), staffWrite({ is_try: true })],
    recheckAction: customer('{subscribers}'),
    unlinkAction: customer('{subscribers}'),
    releaseAction: staffWrite('{subscribers}'),
    endLapsedAction: customer('{licenses}'),
  },
  'lib/identity/session-actions.ts': {
    signOutAction: open("It ends only this browser's sign-in."),
    switchLabAction: open('It sets a preference, which grants nothing.', form({ customer_id: '{customers}' })),
  },
}
