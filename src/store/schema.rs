//! The tables, as both databases have them after every migration.

diesel::table! {
    policies (id) {
        id -> BigInt,
        source -> Text,
        applied_at -> Timestamp,
        applied_by -> Text,
    }
}

diesel::table! {
    region (id) {
        id -> BigInt,
        version -> BigInt,
        settled_at -> Timestamp,
        policy -> Nullable<BigInt>,
        board_needs_sign_in -> Bool,
        secret -> Text,
        ambulances_version -> BigInt,
        feed_heard_at -> Nullable<Timestamp>,
        feed_silent_at -> Nullable<Timestamp>,
        thresholds_due_at -> Nullable<Timestamp>,
        outreach_due_at -> Nullable<Timestamp>,
        reach_measured_at -> Nullable<Timestamp>,
        tags_due_at -> Nullable<Timestamp>,
        neighbors_read_at -> Nullable<Timestamp>,
        sign_in_rules -> Text,
        providers -> Text,
        backed_up_at -> Nullable<Timestamp>,
        test_poll -> Nullable<BigInt>,
        numbers_heard_at -> Nullable<Timestamp>,
        owes_bed_days -> Bool,
    }
}

diesel::table! {
    hospitals (id) {
        id -> Text,
        name -> Text,
        address -> Nullable<Text>,
        phone -> Nullable<Text>,
        latitude -> Nullable<Double>,
        longitude -> Nullable<Double>,
        zone -> Nullable<Text>,
        tags -> Text,
        roster_keys -> Text,
        retired_at -> Nullable<Timestamp>,
        short_name -> Nullable<Text>,
        codes -> Text,
        mutual_aid -> Nullable<Text>,
        unconfirmed_since -> Nullable<Timestamp>,
        staffed -> Text,
    }
}

diesel::table! {
    users (id) {
        id -> BigInt,
        username -> Text,
        name -> Nullable<Text>,
        roles -> Text,
        hospitals -> Text,
        email -> Nullable<Text>,
        phone -> Nullable<Text>,
        password_hash -> Nullable<Text>,
        subscription -> Text,
        disabled_at -> Nullable<Timestamp>,
        resets -> BigInt,
        last_sign_in_at -> Nullable<Timestamp>,
        authenticator -> Nullable<Text>,
        identities -> Text,
        reviewed_at -> Nullable<Timestamp>,
        disabled_by_hospital -> Bool,
    }
}

diesel::table! {
    stations (id) {
        id -> BigInt,
        hospital -> Text,
        name -> Text,
        enrolled_at -> Nullable<Timestamp>,
        revoked_at -> Nullable<Timestamp>,
    }
}

diesel::table! {
    sign_ins (id) {
        id -> Text,
        account -> Nullable<BigInt>,
        station -> Nullable<BigInt>,
        started_at -> Timestamp,
        expires_at -> Nullable<Timestamp>,
        awaits_code -> Bool,
        browser -> Nullable<Text>,
        used_at -> Nullable<Timestamp>,
        used_from -> Nullable<Text>,
        proved_at -> Nullable<Timestamp>,
    }
}

diesel::table! {
    invitations (id) {
        id -> Text,
        account -> Nullable<BigInt>,
        station -> Nullable<BigInt>,
        expires_at -> Timestamp,
        issued_by -> Nullable<BigInt>,
    }
}

diesel::table! {
    api_tokens (id) {
        id -> BigInt,
        digest -> Text,
        account -> BigInt,
        label -> Nullable<Text>,
        created_at -> Timestamp,
        revoked_at -> Nullable<Timestamp>,
        scope -> Text,
        expires_at -> Nullable<Timestamp>,
        used_at -> Nullable<Timestamp>,
        used_from -> Nullable<Text>,
    }
}

diesel::table! {
    throttles (id) {
        id -> Text,
        failures -> BigInt,
        failed_at -> Timestamp,
    }
}

diesel::table! {
    presence (id) {
        id -> Text,
        instance -> Text,
        hospital -> Text,
        sound -> Text,
        heard_at -> Timestamp,
        expires_at -> Timestamp,
    }
}

diesel::table! {
    receipts (id) {
        id -> Text,
        request -> Text,
        outcome -> Text,
        at -> Timestamp,
    }
}

diesel::table! {
    contacts (id) {
        id -> BigInt,
        name -> Text,
        groups -> Text,
        phone -> Nullable<Text>,
        email -> Nullable<Text>,
        webhook -> Nullable<Text>,
        webhook_secret -> Nullable<Text>,
        subscription -> Text,
        retired_at -> Nullable<Timestamp>,
    }
}

diesel::table! {
    postings (id) {
        id -> BigInt,
        status -> Text,
        label -> Text,
        severity -> Nullable<Text>,
        hospital -> Nullable<Text>,
        zone -> Nullable<Text>,
        reason -> Nullable<Text>,
        note -> Nullable<Text>,
        authorized_by -> Nullable<Text>,
        reported_by -> Nullable<Text>,
        posted_by -> Text,
        automatic -> Bool,
        posted_at -> Timestamp,
        starts_at -> Timestamp,
        begun -> Bool,
        renewed_at -> Nullable<Timestamp>,
        expected_end -> Nullable<Timestamp>,
        review_at -> Nullable<Timestamp>,
        warn_at -> Nullable<Timestamp>,
        until -> Nullable<Timestamp>,
        overdue -> Bool,
        suspended -> Nullable<Text>,
        ended_at -> Nullable<Timestamp>,
        ending -> Nullable<Text>,
        withdrawn_at -> Nullable<Timestamp>,
        overridden -> Nullable<Text>,
    }
}

diesel::table! {
    suspended_periods (id) {
        id -> BigInt,
        posting -> BigInt,
        because -> Text,
        started_at -> Timestamp,
        ended_at -> Nullable<Timestamp>,
    }
}

diesel::table! {
    incidents (id) {
        id -> BigInt,
        name -> Text,
        level -> Text,
        level_label -> Text,
        location -> Nullable<Text>,
        victims -> Nullable<BigInt>,
        drill -> Bool,
        episode -> BigInt,
        opened_at -> Timestamp,
        opened_by -> Text,
        active_at -> Timestamp,
        closed_at -> Nullable<Timestamp>,
        description -> Nullable<Text>,
        alerts_all -> Bool,
        called_on -> Text,
        position -> Nullable<Text>,
        to_place -> Nullable<Text>,
    }
}

diesel::table! {
    alerts (id) {
        id -> BigInt,
        incident -> BigInt,
        hospital -> Text,
        raised_at -> Timestamp,
        acknowledged_at -> Nullable<Timestamp>,
        acknowledged_by -> Nullable<Text>,
        was_closed -> Bool,
    }
}

diesel::table! {
    ticks (id) {
        id -> BigInt,
        incident -> BigInt,
        hospital -> Text,
        line -> Text,
        ticked_at -> Timestamp,
        ticked_by -> Text,
        unticked_at -> Nullable<Timestamp>,
    }
}

diesel::table! {
    loads (id) {
        id -> BigInt,
        incident -> BigInt,
        episode -> BigInt,
        drill -> Bool,
        counts -> Text,
        patient -> Text,
        transport -> Nullable<BigInt>,
        walked_into -> Nullable<Text>,
        walked_in_version -> Nullable<BigInt>,
        sent_at -> Timestamp,
        sent_by -> Text,
        withdrawn_at -> Nullable<Timestamp>,
        tags -> Nullable<Text>,
    }
}

diesel::table! {
    rounds (id) {
        id -> BigInt,
        poll -> Text,
        label -> Text,
        incident -> Nullable<BigInt>,
        drill -> Bool,
        chosen -> Nullable<Text>,
        remind_after -> Text,
        started_at -> Timestamp,
        started_by -> Text,
        due_at -> Timestamp,
        closed_at -> Nullable<Timestamp>,
        superseded_by -> Nullable<BigInt>,
        supersedes -> Bool,
        closed_before_report -> Nullable<BigInt>,
    }
}

diesel::table! {
    reports (id) {
        id -> BigInt,
        hospital -> Text,
        poll -> Text,
        counts -> Text,
        drill -> Bool,
        episode -> Nullable<BigInt>,
        rounds -> Text,
        timeliness -> Nullable<Text>,
        received_at -> Timestamp,
        submitted_at -> Timestamp,
        submitted_by -> Text,
        reported_by -> Nullable<Text>,
        version -> BigInt,
        is_partial -> Bool,
        is_fed -> Bool,
    }
}

diesel::table! {
    current_reports (id) {
        id -> Text,
        report -> BigInt,
        numbers -> Nullable<Text>,
    }
}

diesel::table! {
    asks (id) {
        id -> BigInt,
        round -> BigInt,
        hospital -> Text,
        asked_at -> Timestamp,
        due_at -> Timestamp,
        chase_at -> Nullable<Timestamp>,
        acknowledged_at -> Nullable<Timestamp>,
        acknowledged_by -> Nullable<Text>,
        answered_at -> Nullable<Timestamp>,
        report -> Nullable<BigInt>,
        excused_at -> Nullable<Timestamp>,
        poll -> Text,
        incident -> Nullable<BigInt>,
        is_open -> Bool,
        first_report -> Nullable<BigInt>,
    }
}

diesel::table! {
    units (id) {
        id -> BigInt,
        name -> Text,
        logged_on_at -> Timestamp,
        briefing -> Nullable<Text>,
        logged_off_at -> Nullable<Timestamp>,
        name_key -> Text,
        last_news_at -> Timestamp,
    }
}

diesel::table! {
    transports (id) {
        id -> BigInt,
        unit -> Nullable<Text>,
        hospital -> Text,
        drill -> Bool,
        from_desk -> Bool,
        acknowledged -> Nullable<Text>,
        eta -> Nullable<Timestamp>,
        sent_at -> Timestamp,
        sent_by -> Text,
        arrived_at -> Nullable<Timestamp>,
        arrived_version -> Nullable<BigInt>,
        held_at -> Nullable<Timestamp>,
        cleared_at -> Nullable<Timestamp>,
        last_news_at -> Nullable<Timestamp>,
        note -> Nullable<Text>,
        authorized_by -> Nullable<Text>,
        transferred_at -> Nullable<Timestamp>,
        sent_source -> Nullable<Text>,
        arrived_source -> Nullable<Text>,
        transferred_source -> Nullable<Text>,
        cleared_source -> Nullable<Text>,
        other_times -> Text,
        feed -> Nullable<BigInt>,
        feed_key -> Nullable<Text>,
        record_key -> Nullable<Text>,
        cancelled -> Bool,
    }
}

diesel::table! {
    duties (id) {
        id -> BigInt,
        kind -> Text,
        label -> Text,
        owner -> Text,
        event -> Text,
        say -> Nullable<Text>,
        script -> Nullable<Text>,
        hospital -> Nullable<Text>,
        zone -> Nullable<Text>,
        status -> Nullable<Text>,
        posting -> Nullable<BigInt>,
        transport -> Nullable<BigInt>,
        contacts -> Nullable<Text>,
        lapses -> Bool,
        raised_at -> Timestamp,
        closed_at -> Nullable<Timestamp>,
        done_by -> Nullable<Text>,
        note -> Nullable<Text>,
        threshold -> Nullable<Text>,
    }
}

diesel::table! {
    calls (id) {
        id -> BigInt,
        duty -> BigInt,
        name -> Text,
        phone -> Nullable<Text>,
        email -> Nullable<Text>,
        ticked_at -> Nullable<Timestamp>,
        ticked_by -> Nullable<Text>,
    }
}

diesel::table! {
    messages (id) {
        id -> BigInt,
        channel -> Text,
        subject -> Text,
        recipient -> Text,
        address -> Text,
        account -> Nullable<BigInt>,
        contact -> Nullable<BigInt>,
        subscribed -> Bool,
        wording -> Text,
        drill -> Bool,
        created_at -> Timestamp,
        expires_at -> Timestamp,
        delivery -> Text,
        attempts -> BigInt,
        try_at -> Timestamp,
        leased -> Bool,
        provider_id -> Nullable<Text>,
        detail -> Nullable<Text>,
        updated_at -> Timestamp,
        hospital -> Nullable<Text>,
        priority -> BigInt,
        turn -> BigInt,
        is_undeliverable -> Bool,
    }
}

diesel::table! {
    journal (id) {
        id -> BigInt,
        at -> Timestamp,
        topic -> Text,
        summary -> Text,
        actor -> Text,
        account -> Nullable<BigInt>,
        route -> Text,
        hospital -> Nullable<Text>,
        incident -> Nullable<BigInt>,
        drill -> Bool,
        reported_by -> Nullable<Text>,
        received_at -> Nullable<Timestamp>,
        address -> Nullable<Text>,
    }
}

diesel::table! {
    feeds (id) {
        id -> BigInt,
        name -> Text,
        heard_at -> Timestamp,
        heartbeat -> Nullable<BigInt>,
        silent_at -> Timestamp,
        is_silent -> Bool,
        reports_transfers -> Bool,
        retired_at -> Nullable<Timestamp>,
    }
}

diesel::table! {
    unknown_codes (id) {
        id -> Text,
        code -> Text,
        name -> Nullable<Text>,
        sent_by -> Text,
        first_seen_at -> Timestamp,
    }
}

diesel::table! {
    imports (id) {
        id -> BigInt,
        started_by -> Text,
        updated_at -> Timestamp,
        total -> BigInt,
        added -> BigInt,
        matched -> BigInt,
        unchanged -> BigInt,
    }
}

diesel::table! {
    met_thresholds (id) {
        id -> Text,
        hospital -> Text,
        threshold -> Text,
        number -> BigInt,
        since -> Timestamp,
        stood -> Text,
        withdrawn -> Text,
    }
}

diesel::table! {
    paces (id) {
        id -> Text,
        busy_until -> Text,
        paused_until -> Timestamp,
        updated_at -> Timestamp,
    }
}

diesel::table! {
    text_numbers (id) {
        id -> Text,
        enrolled_at -> Nullable<Timestamp>,
        stopped_at -> Nullable<Timestamp>,
        stopped_by_reply -> Bool,
    }
}

diesel::table! {
    shifts (id) {
        id -> BigInt,
        account -> BigInt,
        hospital -> Text,
        started_at -> Timestamp,
        until -> Timestamp,
        ends_at -> Timestamp,
    }
}

diesel::table! {
    notices (id) {
        id -> BigInt,
        kind -> Text,
        text -> Text,
        incident -> Nullable<BigInt>,
        drill -> Bool,
        from_hospital -> Nullable<Text>,
        is_for_all -> Bool,
        sent_at -> Timestamp,
        sent_by -> Text,
        chase -> Nullable<Text>,
        chase_at -> Nullable<Timestamp>,
    }
}

diesel::table! {
    threads (id) {
        id -> BigInt,
        notice -> BigInt,
        hospital -> Text,
        seen_at -> Nullable<Timestamp>,
        seen_by -> Nullable<Text>,
        active_at -> Nullable<Timestamp>,
        last_reply -> Nullable<BigInt>,
        awaits_hospital -> Bool,
        awaits_region -> Bool,
    }
}

diesel::table! {
    replies (id) {
        id -> BigInt,
        notice -> BigInt,
        hospital -> Text,
        text -> Text,
        from_region -> Bool,
        sent_at -> Timestamp,
        sent_by -> Text,
    }
}

diesel::table! {
    schedules (id) {
        id -> BigInt,
        task -> Text,
        repeats -> Text,
        first_at -> Timestamp,
        next_at -> Nullable<Timestamp>,
        made_by -> Text,
    }
}

diesel::table! {
    surveys (id) {
        id -> BigInt,
        title -> Text,
        questions -> Text,
        hospitals -> Text,
        schedule -> Nullable<BigInt>,
        started_at -> Timestamp,
        started_by -> Text,
        due_at -> Timestamp,
        chase_at -> Nullable<Timestamp>,
        closed_at -> Nullable<Timestamp>,
    }
}

diesel::table! {
    survey_answers (id) {
        id -> BigInt,
        survey -> BigInt,
        hospital -> Text,
        answers -> Text,
        submitted_at -> Timestamp,
        submitted_by -> Text,
        reported_by -> Nullable<Text>,
    }
}

diesel::table! {
    log_notes (id) {
        id -> BigInt,
        text -> Text,
        written_at -> Timestamp,
        written_by -> Text,
    }
}

diesel::table! {
    unreachable (id) {
        id -> Text,
        since -> Timestamp,
    }
}

diesel::table! {
    reach_days (id) {
        id -> Text,
        hospital -> Text,
        day -> Timestamp,
        measured -> BigInt,
        reachable -> BigInt,
    }
}

diesel::table! {
    neighbors (id) {
        id -> BigInt,
        name -> Text,
        url -> Text,
        token -> Nullable<Text>,
        listed -> Text,
        tried_at -> Nullable<Timestamp>,
        read_at -> Nullable<Timestamp>,
        failure -> Nullable<Text>,
    }
}

diesel::table! {
    neighbor_reports (id) {
        id -> Text,
        neighbor -> Text,
        traffic -> Nullable<Text>,
        reason -> Nullable<Text>,
        comment -> Nullable<Text>,
        unchanged_since -> Nullable<Timestamp>,
        read_at -> Nullable<Timestamp>,
        is_stale -> Bool,
    }
}

diesel::table! {
    column_choices (id) {
        id -> Text,
        fields -> Text,
        saved_at -> Timestamp,
    }
}

diesel::table! {
    redactions (id) {
        id -> BigInt,
        entry -> BigInt,
        field -> Text,
        length_before -> BigInt,
        kept -> BigInt,
        removed -> BigInt,
        recorded_in -> BigInt,
    }
}

diesel::table! {
    chores (id) {
        id -> Text,
        taken_until -> Nullable<Timestamp>,
        done_at -> Nullable<Timestamp>,
        outcome -> Nullable<Text>,
        failures -> BigInt,
        failed_at -> Nullable<Timestamp>,
        failure -> Nullable<Text>,
        told_at -> Nullable<Timestamp>,
    }
}

diesel::table! {
    acme_accounts (id) {
        id -> Text,
        credentials -> Nullable<Text>,
        thumbprint -> Nullable<Text>,
        certificate -> Nullable<Text>,
    }
}

diesel::table! {
    bed_days (id) {
        id -> Text,
        hospital -> Text,
        poll -> Text,
        day -> BigInt,
        numbers -> Text,
    }
}

diesel::table! {
    baselines (id) {
        id -> BigInt,
        hospital -> Text,
        staffed -> Text,
        set_at -> Timestamp,
        set_by -> Text,
    }
}

diesel::table! {
    service_changes (id) {
        id -> BigInt,
        hospital -> Text,
        at -> Timestamp,
        is_in_service -> Bool,
    }
}

diesel::table! {
    state_reports (id) {
        id -> BigInt,
        name -> Text,
        poll -> Text,
        layout -> Text,
        removed_at -> Nullable<Timestamp>,
    }
}

diesel::table! {
    packet_comments (id) {
        id -> BigInt,
        month -> BigInt,
        hospital -> Text,
        text -> Text,
        written_at -> Timestamp,
        written_by -> Text,
    }
}
